vboard_layer(golden . USES vboard_stimuli PRIVATE nlohmann_json::nlohmann_json)
