"""Every speed figure: the decoders, then the live graph."""

from benchmarks.report import run_benchmarks

if __name__ == "__main__":
    run_benchmarks("decoder_speed", "graph_speed")
