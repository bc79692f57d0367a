cmake_minimum_required(VERSION 3.25)
project(sixth_chip CXX)

find_package(vboard 0.1 REQUIRED)
add_executable(myboard main.cpp)
target_link_libraries(myboard PRIVATE vboard::vboard)
