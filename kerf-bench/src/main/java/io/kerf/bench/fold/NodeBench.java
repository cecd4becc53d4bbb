package io.kerf.bench.fold;

import static io.kerf.bench.fold.FoldBench.mib;
import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.faas.Action;
import io.kerf.faas.SandboxState;
import io.kerf.faas.http.ApiClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A whole platform in its own JVM: its memory by the kernel's count, and its latency over HTTP. */
final class NodeBench {
    private static final int SANDBOXES = 40;
    private static final int ROUNDS = 200;
    private static final int COLD_STARTS = 3;

    private final ApiClient client;
    private final Action action;
    private int requests;

    private NodeBench(ApiClient client, Action action) {
        this.client = client;
        this.action = action;
    }

    static void run(Workloads workloads) throws Exception {
        long idleMachine = kernelBytes();
        try (var platform = new LivePlatform("--idletime", "1h", "--memcap", "8000")) {
            new NodeBench(platform.client(), workloads.python("ml")).measure(idleMachine);
        }
    }

    private void measure(long idleMachine) throws Exception {
        client.deploy(action);
        for (int i = 0; i < SANDBOXES; i++) {
            // The newest sandbox takes the requests.
            client.start(action.name(), 1);
            for (int j = 0; j < Rig.REQUESTS_BEFORE_FOLD; j++) {
                invoke(action.name(), SandboxState.WARM);
            }
        }
        long warm = kernelBytes() - idleMachine;
        long start = System.nanoTime();
        int folded = client.foldAll().folded();
        double foldMillis = (System.nanoTime() - start) / 1e6 / folded;
        long held = kernelBytes() - idleMachine;
        print("%d ml sandboxes with the platform's JVM and the base, by AnonPages + Shmem + PageTables", folded);
        print(
                "  warm %.0f MiB, folded %.0f MiB: %.1f%% (target: at most 25%%)",
                mib((double) warm), mib((double) held), 100.0 * held / warm);
        print("  first folds, the base's included: mean %.0f ms (target: under 500)", foldMillis);
        latency();
    }

    private void latency() throws Exception {
        var warm = new Samples();
        var dedup = new Samples();
        var folds = new Samples();
        var cold = new Samples();
        for (int round = 0; round < ROUNDS; round++) {
            dedup.time(() -> invoke(action.name(), SandboxState.DEDUP));
            warm.time(() -> invoke(action.name(), SandboxState.WARM));
            folds.time(client::foldAll);
        }
        for (int i = 0; i < COLD_STARTS; i++) {
            String name = "cold" + i;
            client.deploy(new Action(
                    action.tenant(),
                    name,
                    action.language(),
                    action.code(),
                    action.main(),
                    action.memoryMb(),
                    action.timeoutMillis()));
            cold.time(() -> invoke(name, SandboxState.COLD));
        }
        double added = dedup.median() - warm.median();
        print("ml over HTTP");
        print("  warm    %s", warm);
        print("  dedup   %s", dedup);
        print("  cold    %s", cold);
        print("  refold  %s", folds);
        print(
                "  a dedup start adds %.1f ms (target: at most 10), %.2f%% of a cold start (target: under 2%%)",
                added, 100 * added / cold.median());
    }

    private SandboxState invoke(String name, SandboxState expected) throws IOException {
        var activation = client.invoke(name, "{\"n\":" + ++requests + "}");
        if (!activation.success() || activation.start() != expected) {
            throw new IOException("expected a " + expected.label() + " start, and got " + activation);
        }
        return activation.start();
    }

    private static long kernelBytes() throws IOException {
        return Files.readAllLines(Path.of("/proc/meminfo")).stream()
                .filter(line -> line.matches("(AnonPages|Shmem|PageTables):.*"))
                .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
                .sum();
    }
}
