tutti_tests(dsp_exciters)
