# Sets `result` to the path of the file whose name ends in `suffix` in an installed Python
# package, or to "" if there is none.
function(python_package_file result package suffix)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
      "import importlib.metadata as m; print(next(f.locate().resolve() for f in m.files('${package}') if f.as_posix().endswith('${suffix}')))"
    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${result} "${path}" PARENT_SCOPE)
endfunction()
