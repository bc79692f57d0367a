vboard_layer(stimuli . USES vboard_board vboard_chips
             PRIVATE Boost::iostreams JPEG::JPEG PNG::PNG PkgConfig::SndFile nlohmann_json::nlohmann_json)
