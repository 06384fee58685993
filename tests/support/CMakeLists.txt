tutti_folder(PUBLIC dsp_core PRIVATE ${CMAKE_DL_LIBS})
