#include "io/decompress.h"

#include "base/memory.h"
#include "kernels/bits.h"

#include <bzlib.h>
#include <fcntl.h>
#include <lzma.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#define PACKED_BYTES   ((size_t)1 << 16)
#define MOST_PER_STEP  ((size_t)1 << 30) /* the libraries count in unsigned int */
#define GZIP_ONLY      16                /* added to zlib's window size */
#define ZSTD_LONG_MODE 31                /* log2 of the window of zstd --long=31 */

typedef enum { STEP_MORE, STEP_MEMBER_END, STEP_CORRUPT, STEP_NO_MEMORY } step_result;

typedef struct {
    char *at;
    size_t left;
} span;

/* An archive is a series of members, as `cat` of two archives is. */
typedef struct {
    const char *name;
    bool (*start_member)(bm_source *source);
    step_result (*step)(bm_source *source, span *out);
    void (*release)(bm_source *source);
} codec;

struct bm_source {
    char *name;
    int fd;
    bool is_standard_input, at_end_of_file;
    uint64_t bytes_read;

    const codec *codec; /* NULL for a plain file */
    bool in_member, damaged;
    bool needs_member; /* BGZF ends with an empty member, so a cut between two can be seen */
    z_stream gzip;
    gz_header gzip_header;
    unsigned char gzip_extra[2];
    lzma_stream xz;
    bz_stream bzip2;
    ZSTD_DCtx *zstd;

    span in;
    char packed[PACKED_BYTES];
};

static void advance_to(span *bytes, size_t left)
{
    bytes->at += bytes->left - left;
    bytes->left = left;
}

/* ---- The codecs ---- */

static bool start_gzip(bm_source *source)
{
    z_stream *z = &source->gzip;
    memset(source->gzip_extra, 0, sizeof source->gzip_extra);
    source->gzip_header =
        (gz_header){.extra = source->gzip_extra, .extra_max = sizeof source->gzip_extra};
    return (z->state ? inflateReset(z) : inflateInit2(z, MAX_WBITS + GZIP_ONLY)) == Z_OK &&
           inflateGetHeader(z, &source->gzip_header) == Z_OK;
}

static step_result step_gzip(bm_source *source, span *out)
{
    z_stream *z = &source->gzip;
    z->next_in = (Bytef *)source->in.at;
    z->avail_in = (uInt)source->in.left;
    z->next_out = (Bytef *)out->at;
    z->avail_out = (uInt)out->left;
    const int result = inflate(z, Z_NO_FLUSH);
    advance_to(&source->in, z->avail_in);
    advance_to(out, z->avail_out);
    if (result == Z_STREAM_END) {
        source->needs_member = memcmp(source->gzip_extra, "BC", 2) == 0 && z->total_out > 0;
        return STEP_MEMBER_END;
    }
    if (result == Z_OK || result == Z_BUF_ERROR)
        return STEP_MORE;
    return result == Z_MEM_ERROR ? STEP_NO_MEMORY : STEP_CORRUPT;
}

static void release_gzip(bm_source *source)
{
    (void)inflateEnd(&source->gzip);
}

static bool start_xz(bm_source *source)
{
    return lzma_stream_decoder(&source->xz, UINT64_MAX, 0) == LZMA_OK;
}

static step_result step_xz(bm_source *source, span *out)
{
    lzma_stream *xz = &source->xz;
    xz->next_in = (const uint8_t *)source->in.at;
    xz->avail_in = source->in.left;
    xz->next_out = (uint8_t *)out->at;
    xz->avail_out = out->left;
    const lzma_ret result = lzma_code(xz, LZMA_RUN);
    advance_to(&source->in, xz->avail_in);
    advance_to(out, xz->avail_out);
    if (result == LZMA_STREAM_END)
        return STEP_MEMBER_END;
    if (result == LZMA_OK || result == LZMA_BUF_ERROR)
        return STEP_MORE;
    return result == LZMA_MEM_ERROR ? STEP_NO_MEMORY : STEP_CORRUPT;
}

static void release_xz(bm_source *source)
{
    lzma_end(&source->xz);
}

static void release_bzip2(bm_source *source)
{
    (void)BZ2_bzDecompressEnd(&source->bzip2);
}

static bool start_bzip2(bm_source *source)
{
    release_bzip2(source);
    return BZ2_bzDecompressInit(&source->bzip2, 0, 0) == BZ_OK;
}

static step_result step_bzip2(bm_source *source, span *out)
{
    bz_stream *bz = &source->bzip2;
    bz->next_in = source->in.at;
    bz->avail_in = (unsigned)source->in.left;
    bz->next_out = out->at;
    bz->avail_out = (unsigned)out->left;
    const int result = BZ2_bzDecompress(bz);
    advance_to(&source->in, bz->avail_in);
    advance_to(out, bz->avail_out);
    if (result == BZ_OK || result == BZ_STREAM_END)
        return result == BZ_OK ? STEP_MORE : STEP_MEMBER_END;
    return result == BZ_MEM_ERROR ? STEP_NO_MEMORY : STEP_CORRUPT;
}

static bool start_zstd(bm_source *source)
{
    if (!source->zstd && (source->zstd = ZSTD_createDCtx()) != NULL)
        (void)ZSTD_DCtx_setParameter(source->zstd, ZSTD_d_windowLogMax, ZSTD_LONG_MODE);
    return source->zstd != NULL;
}

static step_result step_zstd(bm_source *source, span *out)
{
    ZSTD_inBuffer from = {source->in.at, source->in.left, 0};
    ZSTD_outBuffer to = {out->at, out->left, 0};
    const size_t result = ZSTD_decompressStream(source->zstd, &to, &from);
    advance_to(&source->in, from.size - from.pos);
    advance_to(out, to.size - to.pos);
    if (!ZSTD_isError(result))
        return result ? STEP_MORE : STEP_MEMBER_END;
    return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation ? STEP_NO_MEMORY
                                                                     : STEP_CORRUPT;
}

static void release_zstd(bm_source *source)
{
    (void)ZSTD_freeDCtx(source->zstd);
}

static bool starts_with(span bytes, size_t offset, const char *magic)
{
    return bytes.left >= offset + strlen(magic) &&
           memcmp(bytes.at + offset, magic, strlen(magic)) == 0;
}

static const codec *codec_for(span start)
{
    static const codec gzip = {"gzip", start_gzip, step_gzip, release_gzip};
    static const codec xz = {"xz", start_xz, step_xz, release_xz};
    static const codec bzip2 = {"bzip2", start_bzip2, step_bzip2, release_bzip2};
    static const codec zstd = {"zstd", start_zstd, step_zstd, release_zstd};
    if (starts_with(start, 0, "\x1f\x8b"))
        return &gzip;
    if (starts_with(start, 0, "\3757zXZ"))
        return &xz;
    if (starts_with(start, 0, "BZh") && start.left > 3 && start.at[3] >= '1' && start.at[3] <= '9')
        return &bzip2;
    const bool skippable_frame = starts_with(start, 1, "\x2a\x4d\x18"); /* as pzstd starts */
    return skippable_frame || starts_with(start, 0, "\x28\xb5\x2f\xfd") ? &zstd : NULL;
}

/* ---- Reading ---- */

static bm_status read_file(bm_source *source, span *out, bm_error *error)
{
    while (out->left && !source->at_end_of_file) {
        const ssize_t got = read(source->fd, out->at, out->left);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return bm_fail_errno(error, "%s: cannot read", source->name);
        source->at_end_of_file = got == 0;
        source->bytes_read += (uint64_t)got;
        advance_to(out, out->left - (size_t)got);
    }
    return BM_OK;
}

static bm_status refill(bm_source *source, bm_error *error)
{
    span room = {source->packed, PACKED_BYTES};
    BM_TRY(read_file(source, &room, error));
    source->in = (span){source->packed, PACKED_BYTES - room.left};
    return BM_OK;
}

static bm_status fail_archive(bm_source *source, const char *fault, bm_error *error)
{
    source->damaged = true;
    return bm_fail(error, BM_ERROR_DATA, "%s: byte %llu: the %s archive is %s", source->name,
                   (unsigned long long)(source->bytes_read - source->in.left), source->codec->name,
                   fault);
}

static bm_status unpack_some(bm_source *source, span *out, bm_error *error)
{
    const bool starved = source->in.left == 0;
    span room = {out->at, bm_min(out->left, MOST_PER_STEP)};
    const step_result result = source->codec->step(source, &room);
    const size_t made = (size_t)(room.at - out->at);
    advance_to(out, out->left - made);
    source->in_member = result != STEP_MEMBER_END;
    if (result == STEP_NO_MEMORY)
        return bm_fail(error, BM_ERROR_MEMORY, "%s: out of memory while unpacking", source->name);
    if (result == STEP_CORRUPT)
        return fail_archive(source, "corrupt", error);
    return starved && !made && source->in_member ? fail_archive(source, "truncated", error) : BM_OK;
}

static bm_status read_packed(bm_source *source, span *out, bm_error *error)
{
    while (out->left) {
        if (!source->in.left)
            BM_TRY(refill(source, error));
        if (source->in_member)
            BM_TRY(unpack_some(source, out, error));
        else if (!source->in.left)
            return source->needs_member
                       ? fail_archive(source, "truncated: BGZF's end marker is missing", error)
                       : BM_OK;
        else if (*source->in.at == 0) /* padding, from xz or a tape's blocks */
            advance_to(&source->in, source->in.left - 1);
        else if (source->codec->start_member(source))
            source->in_member = true;
        else
            return bm_fail_memory(error);
    }
    return BM_OK;
}

static bm_status read_plain(bm_source *source, span *out, bm_error *error)
{
    const size_t buffered = bm_min(out->left, source->in.left);
    memcpy(out->at, source->in.at, buffered);
    advance_to(&source->in, source->in.left - buffered);
    advance_to(out, out->left - buffered);
    return read_file(source, out, error);
}

bm_status bm_source_read(bm_source *source, char *data, size_t size, size_t *got, bm_error *error)
{
    span out = {data, size};
    BM_TRY(source->codec ? read_packed(source, &out, error) : read_plain(source, &out, error));
    *got = size - out.left;
    return BM_OK;
}

const char *bm_source_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bm_status open_file(bm_source *source, const char *path, bm_error *error)
{
    source->is_standard_input = strcmp(path, "-") == 0;
    source->fd = source->is_standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    struct stat file;
    if (source->fd < 0 || fstat(source->fd, &file) != 0)
        return bm_fail_errno(error, "%s: cannot read", bm_source_name(path));
    if (S_ISDIR(file.st_mode))
        return bm_fail(error, BM_ERROR_IO, "%s: cannot read: it is a folder", bm_source_name(path));
    source->name = bm_format("%s", bm_source_name(path));
    if (!source->name)
        return bm_fail_memory(error);
    BM_TRY(refill(source, error));
    source->codec = codec_for(source->in);
    return BM_OK;
}

bm_status bm_source_open(const char *path, bm_source **source, bm_error *error)
{
    *source = BM_NEW(bm_source, 1);
    const bm_status status = *source ? open_file(*source, path, error) : bm_fail_memory(error);
    if (status != BM_OK) {
        bm_source_free(*source);
        *source = NULL;
    }
    return status;
}

bool bm_source_is_sound_archive(const bm_source *source)
{
    return source->codec && !source->damaged;
}

uint64_t bm_source_bytes_read(const bm_source *source)
{
    return source->bytes_read;
}

void bm_source_free(bm_source *source)
{
    if (!source)
        return;
    if (source->codec)
        source->codec->release(source);
    if (source->fd >= 0 && !source->is_standard_input)
        (void)close(source->fd);
    bm_free(source->name);
    bm_free(source);
}
