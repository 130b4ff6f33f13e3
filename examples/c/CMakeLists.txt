# Configure with:
# cmake -B build -DCMAKE_PREFIX_PATH=<the folder that `cargo xtask dist` wrote>
cmake_minimum_required(VERSION 3.16)
project(atomic_array_examples C)

find_package(atomic-array 1.0 REQUIRED)
find_package(Threads REQUIRED)

add_executable(count_bytes count_bytes.c)
target_link_libraries(count_bytes atomic-array::shared Threads::Threads)

add_executable(count_bytes_static count_bytes.c)
target_link_libraries(count_bytes_static atomic-array::static Threads::Threads)

add_executable(watch_events watch_events.c)
target_link_libraries(watch_events atomic-array::shared)

add_executable(server server.c)
target_link_libraries(server atomic-array::shared)
