tutti_folder(PUBLIC server_base dsp_core proto PRIVATE nlohmann_json::nlohmann_json)
tutti_add_subfolders(.)
