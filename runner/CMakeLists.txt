vboard_layer(runner . EXCLUDE "^main\\.cpp$" USES vboard_rtl
             PRIVATE vboard_systemc Boost::program_options nlohmann_json::nlohmann_json yaml-cpp)
