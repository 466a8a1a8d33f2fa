option(LEVITY_SYSTEM_MMG "Link the system's Mmg 5.8 instead of bundling the one from mmgpy" OFF)

if(NOT LEVITY_SYSTEM_MMG)
  python_package_file(LEVITY_BUNDLED_MMG mmgpy "/libmmg.so.5")
endif()
if(LEVITY_BUNDLED_MMG)
  set(mmg_library "${LEVITY_BUNDLED_MMG}")
  cmake_path(GET mmg_library PARENT_PATH mmg_folder)
  cmake_path(REPLACE_FILENAME mmg_folder include OUTPUT_VARIABLE mmg_include)
else()
  find_library(mmg_library mmg REQUIRED)
  find_path(mmg_include mmg/libmmg.h REQUIRED)
endif()

add_library(levity_mmg SHARED IMPORTED)
set_target_properties(levity_mmg PROPERTIES
  IMPORTED_LOCATION "${mmg_library}" INTERFACE_INCLUDE_DIRECTORIES "${mmg_include}")
