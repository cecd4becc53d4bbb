import org.jspecify.annotations.NullMarked;

/** Content-defined chunkers ({@link io.kerf.cdc.Chunker}) and rolling hashes. */
@NullMarked
module io.kerf.cdc {
    requires static org.jspecify;

    exports io.kerf.cdc;
    exports io.kerf.cdc.spi;

    uses io.kerf.cdc.spi.Scanner;
}
