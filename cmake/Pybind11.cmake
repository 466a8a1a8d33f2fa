python_package_file(pybind11_config pybind11 "pybind11Config.cmake")
cmake_path(GET pybind11_config PARENT_PATH pybind11_folder)
find_package(pybind11 CONFIG REQUIRED HINTS "${pybind11_folder}")
