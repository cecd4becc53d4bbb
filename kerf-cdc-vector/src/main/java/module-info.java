import org.jspecify.annotations.NullMarked;

/** Vector API twins of the chunkers' inner loops. They take effect under {@code --add-modules jdk.incubator.vector}. */
@NullMarked
module io.kerf.cdc.vector {
    requires io.kerf.cdc;
    requires static jdk.incubator.vector;
    requires static org.jspecify;

    provides io.kerf.cdc.spi.Kernels with
            io.kerf.cdc.vector.VectorProvider;
}
