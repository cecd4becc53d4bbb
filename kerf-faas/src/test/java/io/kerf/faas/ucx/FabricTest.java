package io.kerf.faas.ucx;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.fold.store.Loan.Span;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Over UCX's TCP transport, on the loopback device alone. */
public class FabricTest {
    public static void needsUcx() {
        Needs.that(Files.exists(Path.of("/usr/lib/x86_64-linux-gnu/libucp.so.0")), "libucx0 is not installed");
    }

    @Test
    void readsLandAtTheirOffsetsAndFailOnceTheOtherSideIsGone() throws IOException {
        needsUcx();
        var content = new byte[3 << 20];
        new Random(1).nextBytes(content);
        var holder = new Fabric("lo");
        try (var reader = new Fabric("lo");
                Line line = reader.connect(holder.address())) {
            Fabric.Region region = holder.expose(Arena.global().allocateFrom(JAVA_BYTE, content));
            var read = new byte[content.length];
            line.read(region.key(), List.of(new Span(0, 7), new Span(1 << 20, 2 << 20)), MemorySegment.ofArray(read));
            Arrays.fill(content, 7, 1 << 20, (byte) 0);
            assertThat(Arrays.equals(read, content)).isTrue();

            assertThatThrownBy(
                            () -> line.read(region.key(), List.of(new Span(3 << 20, 1)), MemorySegment.ofArray(read)))
                    .hasMessageContaining("end of its region");
            region.close();
            holder.close();
            assertThatThrownBy(() -> {
                        while (true) {
                            line.read(region.key(), List.of(new Span(0, 1 << 20)), MemorySegment.ofArray(read));
                        }
                    })
                    .isInstanceOf(IOException.class);
            assertThat(line.isBroken()).isTrue();
        }
    }
}
