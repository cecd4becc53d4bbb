import org.jspecify.annotations.NullMarked;

/** Content-defined chunkers ({@link io.kerf.cdc.Chunker}) and rolling hashes ({@link io.kerf.hash.RollingHash}). */
@NullMarked
module io.kerf.cdc {
    requires static org.jspecify;

    exports io.kerf.cdc;
    exports io.kerf.cdc.spi;
    exports io.kerf.hash;

    uses io.kerf.cdc.spi.Kernels;
}
