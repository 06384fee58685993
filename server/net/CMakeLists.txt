tutti_folder(
  PUBLIC server_base server_control server_instruments
  PRIVATE server_solver Boost::headers oscpack PkgConfig::avahi-client PkgConfig::libqrencode PkgConfig::opus PkgConfig::soxr)
target_compile_definitions(server_net PRIVATE BOOST_BEAST_USE_STD_STRING_VIEW BOOST_ASIO_NO_DEPRECATED)

# Asio and Beast take long to compile, so the files that use them are compiled as one.
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(server_net PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(client.cpp event_loop.cpp http_server.cpp listener.cpp tcp.cpp udp.cpp websocket.cpp
                              PROPERTIES UNITY_GROUP sockets)
endif()
