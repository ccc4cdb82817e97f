find_package(benchmark QUIET)
ellone_require(benchmark_FOUND libbenchmark-dev)

add_executable(ellone_benchmarks call_cost.cpp)
target_link_libraries(ellone_benchmarks PRIVATE ellone ellone::fftw3 benchmark::benchmark_main)
ellone_warnings(ellone_benchmarks)
