tutti_benchmark(dsp_chaos)
