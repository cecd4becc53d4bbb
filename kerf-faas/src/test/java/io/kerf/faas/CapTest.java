package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.node.NodeSettings.Isolation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CapTest {
    private static final String GROW = """
            import os, time
            def main(args):
                while "go" in args and not os.path.exists(args["go"]): time.sleep(0.01)
                kept = b"x" * (args["mb"] << 20)
                while "end" in args and not os.path.exists(args["end"]): time.sleep(0.01)
            """;

    @TempDir
    Path folder;

    @Test
    void callsThatTogetherOutgrowTheCapGiveWayAndTheNextBurstIsQueued() throws Exception {
        Path go = folder.resolve("go");
        Path end = folder.resolve("end");
        String large = "{\"mb\": 40, \"go\": \"%s\", \"end\": \"%s\"}".formatted(go, end);
        try (var node = new TestNode(folder, Isolation.NONE, 80);
                var threads = Executors.newCachedThreadPool()) {
            node.deploy("grow", GROW);
            node.invoke("grow", "{\"mb\": 0}");
            List<Future<String>> calls = IntStream.range(0, 2)
                    .mapToObj(_ -> threads.submit(() -> node.invoke("grow", large)))
                    .toList();
            try {
                TestNode.await(() -> node.states().equals(List.of("running", "running")));
                Files.createFile(go);
                TestNode.await(() -> calls.stream().anyMatch(Future::isDone));
                TestNode.await(() -> node.client.status().memoryBytes() <= 80 << 20);
            } finally {
                Files.writeString(go, "");
                Files.createFile(end);
            }
            assertThat(List.of(calls.getFirst().get(), calls.getLast().get()))
                    .satisfiesOnlyOnce(result -> assertThat(result).contains("stopped to keep under the memory cap"))
                    .satisfiesOnlyOnce(result -> assertThat(result).endsWith(" {}"));

            List<Future<String>> burst = IntStream.range(0, 6)
                    .mapToObj(_ -> threads.submit(() -> node.invoke("grow", large)))
                    .toList();
            for (Future<String> call : burst) {
                assertThat(call.get()).endsWith(" {}");
            }
        }
    }
}
