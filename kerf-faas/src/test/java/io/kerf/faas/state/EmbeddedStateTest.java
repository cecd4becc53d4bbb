package io.kerf.faas.state;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedStateTest extends StateContract {
    @TempDir
    Path folder;

    @Override
    ClusterState open() {
        return new EmbeddedState(folder);
    }

    @Test
    void aDamagedRecordIsNamed() throws IOException {
        state.records("actions").put("key", new byte[100]);
        try (Stream<Path> files = Files.list(folder.resolve("actions"))) {
            Path file = files.findAny().orElseThrow();
            byte[] bytes = Files.readAllBytes(file);
            bytes[50]++;
            Files.write(file, bytes);
            assertThatThrownBy(state.records("actions")::all).hasMessageStartingWith(file + " is damaged");
        }
    }
}
