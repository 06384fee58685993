"""The full Gutter network, 8 oscillators of 24 filters, beside a plain scalar version built with -O3."""
import measure

SECONDS = 30


def load(version: str) -> float:
    """In per cent of a core. The network must still be singing at the end."""
    usage = measure.best([measure.BUILD / "bin" / "bench_gutter", version, SECONDS])
    if not 0.02 < float(usage.output) < 1:
        raise RuntimeError(f"the {version} version ended at a level of {usage.output}")
    return 100 * usage.cpu / SECONDS


def run() -> None:
    plain, tutti = load("plain"), load("tutti")
    measure.report("plain scalar loop, 44.1 kHz", plain, "% of a core")
    measure.report("Tutti's voice, converted to 48 kHz", tutti, "% of a core")
    measure.report("Tutti's voice", plain / tutti, "x plain", at_least=4)
    with measure.scratch() as folder:
        whole = measure.best(measure.render_command(folder, {"gutter": {}}, SECONDS))
    measure.report("all of `tutti render`, 48 kHz", 100 * whole.cpu / SECONDS, "% of a core", at_most=2)
