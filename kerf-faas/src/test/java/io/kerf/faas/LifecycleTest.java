package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.node.NodeSettings.Isolation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LifecycleTest {
    private static final String NOISE = "import os\nnoise = os.urandom(20 << 20)\n" + TestNode.PYTHON_COUNTER;

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"RUNC,PYTHON", "RUNC,NODEJS", "NONE,PYTHON", "NONE,NODEJS"})
    void aRequestTakesAWarmSandboxElseAFoldedOneElseANewOne(Isolation isolation, Language language) throws Exception {
        List<Status.Sandbox> sandboxes;
        try (var node = new TestNode(folder, isolation)) {
            String code = language == Language.PYTHON
                    ? TestNode.PYTHON_COUNTER
                    : "let calls = 0; async function main() { return {calls: ++calls}; }";
            node.deploy("count", language, code, 256, 60_000);
            assertThat(node.invoke("count")).isEqualTo("cold {\"calls\":1}");
            assertThat(node.invoke("count")).isEqualTo("warm {\"calls\":2}");
            assertThat(node.client.foldAll()).isEqualTo(new FoldOutcome(1, List.of()));
            assertThat(node.invoke("count")).isEqualTo("dedup {\"calls\":3}");
            node.client.foldAll();
            node.client.start("count", 1);
            assertThat(node.invoke("count")).isEqualTo("warm {\"calls\":1}");
            node.client.foldAll();

            sandboxes = node.client.status().sandboxes();
            assertThat(node.states()).containsExactly("base", "dedup");
            assertThat(sandboxes.getLast().memoryBytes())
                    .isLessThan(sandboxes.getLast().warmBytes() / 3);
            assertThat(sandboxes.getLast().pages().patched()).isPositive();
            assertThat(node.warnings)
                    .hasSize(isolation == Isolation.NONE ? 1 : 0)
                    .allMatch(each -> each.contains("not isolated"));
        }
        for (Status.Sandbox sandbox : sandboxes) {
            TestNode.await(() -> !Files.exists(Path.of("/proc/" + sandbox.pid() + "/exe")));
        }
        assertThat(folder.resolve("kerf-state/sandboxes")).isEmptyDirectory();
    }

    @Test
    void aSandboxFoldsOnceItHasBeenIdleLongEnough() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("count", TestNode.PYTHON_COUNTER);
            node.invoke("count");
            node.advance(30);
            node.client.start("count", 1);
            node.advance(30);
            TestNode.await(() -> node.states().getFirst().equals("base"));
            assertThat(node.states()).containsExactly("base", "warm");
        }
    }

    @Test
    void requestsThatArriveDuringFoldsAreAllServedByTheSameSandbox() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE);
                var threads = Executors.newSingleThreadExecutor()) {
            node.deploy("count", TestNode.PYTHON_COUNTER);
            node.invoke("count");
            for (int call = 2; call < 30; call++) {
                Future<FoldOutcome> fold = threads.submit(node.client::foldAll);
                Thread.sleep(call * 2L);
                assertThat(node.invoke("count")).endsWith(" {\"calls\":" + call + "}");
                assertThat(fold.get().failures()).isEmpty();
            }
        }
    }

    @Test
    void aSandboxThatDiesWhileFoldedCostsAColdStart() throws Exception {
        try (var node = new TestNode(folder, Isolation.RUNC)) {
            node.deploy("count", TestNode.PYTHON_COUNTER);
            node.invoke("count");
            node.client.foldAll();
            int pid = node.client.status().sandboxes().getFirst().pid();
            ProcessHandle.of(pid).orElseThrow().destroyForcibly();
            TestNode.await(() -> !Files.exists(Path.of("/proc/" + pid + "/exe")));
            TestNode.await(() -> node.client.status().purged().size() == 1);
            assertThat(node.client.status().bases()).isEmpty();
            assertThat(node.invoke("count")).isEqualTo("cold {\"calls\":1}");
        }
    }

    @Test
    void deployingAgainReplacesSandboxesAndSurvivesARestart() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("f", TestNode.PYTHON_COUNTER);
            node.invoke("f");
            node.client.foldAll();
            node.deploy("f", "def main(args): return {'version': 2}");
            assertThat(node.invoke("f")).isEqualTo("cold {\"version\":2}");
            assertThatThrownBy(() -> new TestNode(folder, Isolation.NONE)).hasMessageContaining("already runs");
        }
        try (var node = new TestNode(folder, Isolation.NONE)) {
            assertThat(node.invoke("f")).isEqualTo("cold {\"version\":2}");
        }
    }

    @Test
    void theCapIsKeptByFoldingAndThenEvicting() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE, 80)) {
            node.deploy("small", TestNode.PYTHON_COUNTER);
            node.deploy("noise", NOISE);
            node.invoke("small");
            assertThatThrownBy(() -> node.client.start("noise", 10))
                    .hasMessageMatching("only \\d of 10 sandboxes fit under the memory cap of 80 MB");
            Status status = node.client.status();
            assertThat(status.memoryBytes()).isLessThanOrEqualTo(status.capBytes());
            assertThat(status.purged().getFirst().action()).isEqualTo("noise");
            assertThat(status.purged().getFirst().reason()).startsWith("evicted");
            assertThat(node.invoke("noise")).endsWith("{\"calls\":1}");
        }
    }

    @Test
    void idleSandboxesMakeRoomWhileAnActionGrows() throws Exception {
        Path gate = folder.resolve("gate");
        try (var node = new TestNode(folder, Isolation.NONE, 80);
                var threads = Executors.newSingleThreadExecutor()) {
            node.deploy("noise", NOISE);
            node.deploy("grow", """
                    import os, time
                    def main(args):
                        kept = b"x" * (64 << 20)
                        while not os.path.exists("%s"): time.sleep(0.01)
                    """.formatted(gate));
            node.invoke("noise");
            Future<String> call = threads.submit(() -> node.invoke("grow"));
            try {
                TestNode.await(() -> node.states().equals(List.of("running")));
            } finally {
                Files.createFile(gate);
            }

            assertThat(call.get()).isEqualTo("cold {}");
            assertThat(node.client.status().purged().getFirst().reason()).startsWith("evicted");
        }
    }

    @Test
    void aRequestWaitsForRoomAndIsRefusedWhenNoneComes() throws Exception {
        Path gate = folder.resolve("gate");
        try (var node = new TestNode(folder, Isolation.NONE, 40);
                var threads = Executors.newCachedThreadPool()) {
            node.deploy("hold", NOISE + """
                    import time
                    def main(args):
                        while not os.path.exists("%s"): time.sleep(0.01)
                    """.formatted(gate));
            var calls = new ArrayList<Future<String>>();
            try {
                calls.add(threads.submit(() -> node.invoke("hold")));
                TestNode.await(() -> node.states().equals(List.of("running")));
                Future<String> refused = threads.submit(() -> node.invoke("hold"));
                TestNode.await(() -> {
                    node.advance(1);
                    return refused.isDone();
                });
                assertThatThrownBy(refused::get).hasMessageContaining("memory cap of 40 MB");
                calls.add(threads.submit(() -> node.invoke("hold")));
            } finally {
                Files.createFile(gate);
            }
            assertThat(calls.getFirst().get()).isEqualTo("cold {}");
            assertThat(calls.getLast().get()).isEqualTo("warm {}");
        }
    }
}
