include(${PROJECT_SOURCE_DIR}/cmake/GoogleTest.cmake)

add_executable(levity_tests test_mesh.cpp test_fem.cpp test_linalg.cpp test_metric.cpp test_remesh.cpp)
target_link_libraries(levity_tests PRIVATE levity levity_gtest)
# Every file would instantiate much the same of Eigen, which is most of its time.
set_target_properties(levity_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
add_test(NAME cpp COMMAND levity_tests)
