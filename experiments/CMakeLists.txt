file(GLOB muggli_sources CONFIGURE_DEPENDS muggli/*.c)
add_executable(muggli ${muggli_sources})
target_link_libraries(muggli PRIVATE bossmerge_static)
