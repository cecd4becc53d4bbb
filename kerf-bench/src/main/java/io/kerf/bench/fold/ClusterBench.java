package io.kerf.bench.fold;

import static io.kerf.bench.fold.FoldBench.mib;
import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.bench.Launcher;
import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.agent.Folders;
import io.kerf.faas.agent.LocalAgent;
import io.kerf.faas.cluster.Admissions;
import io.kerf.faas.cluster.ControllerNode;
import io.kerf.faas.cluster.Hub;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.node.Node;
import io.kerf.faas.node.NodeFolder;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.faas.state.RedisState;
import io.kerf.faas.state.RedisUrl;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.fold.store.StoreSettings;
import io.kerf.remote.rpc.Address;
import io.kerf.testing.Eventually;
import io.kerf.testing.servers.KerfProcess;
import io.kerf.testing.servers.RedisServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** A cluster on loopback, with the controller in this JVM and each agent in its own. Run it as root. */
public final class ClusterBench implements Hub.Roll, AutoCloseable {
    private static final List<String> PARTS = List.of("warm", "remote");
    private static final int WARM_UP_CALLS = 5000;
    private static final int TIMED_CALLS = 1000;
    private static final int WARM_UP_WAKES = 8;
    private static final int TIMED_WAKES = 15;
    private static final Address ANY = new Address("127.0.0.1", 0);
    private static final InstantSource CLOCK = InstantSource.system();
    private static final Consumer<String> WARN = System.err::println;

    private final Path folder = Files.createTempDirectory("kerf-bench");
    private final NodeFolder controller = new NodeFolder(folder.resolve("controller"));
    private final List<KerfProcess> processes = new ArrayList<>();
    private final Map<String, Agent> agents = new ConcurrentHashMap<>();
    private int requests;

    private ClusterBench() throws IOException {}

    public static void main(String[] arguments) throws Exception {
        List<String> parts = arguments.length == 0 ? PARTS : List.of(arguments);
        Workloads workloads = FoldBench.workloads(PARTS, parts);
        for (String part : parts) {
            try (var bench = new ClusterBench()) {
                if (part.equals("warm")) {
                    bench.warmCalls(workloads.python("vanilla"));
                } else {
                    bench.remoteBase(workloads.python("ml"));
                }
            }
            System.out.println();
        }
    }

    private void warmCalls(Action action) throws Exception {
        var api = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        var settings = new ControllerNode.Settings(api, ANY, ControlSettings.DEFAULT, null, null);
        var own = new NodeFolder(Files.createDirectories(folder.resolve("direct")));
        try (var node = new ControllerNode(controller, settings, CLOCK, WARN);
                var direct = new LocalAgent(
                        own.state().resolve("sandboxes"),
                        Node.launcher(own, Isolation.AUTO, null, WARN),
                        new BasePool(new EmbeddedRegistry(), StoreSettings.DEFAULT),
                        Waking.ON_DEMAND,
                        WARN)) {
            startAgent("a", node.agentsAddress());
            ApiClient client = controller.client();
            client.deploy(action);
            direct.start("direct", action);
            var alone = new Samples();
            var controlled = new Samples();
            var overHttp = new Samples();
            for (int call = -WARM_UP_CALLS; call < TIMED_CALLS; call++) {
                var ignored = new Samples();
                (call < 0 ? ignored : alone).time(() -> run(direct, "direct"));
                (call < 0 ? ignored : controlled)
                        .time(() -> require(node.controller()
                                .invoke(action.tenant(), action.name(), arguments(), "id")
                                .success()));
                (call < 0 ? ignored : overHttp)
                        .time(() -> require(
                                client.invoke(action.name(), arguments()).success()));
            }
            print("A warm call of vanilla, %d times each way in turn", TIMED_CALLS);
            print("  the sandbox alone                       %s", alone);
            print("  through the controller and an agent     %s", controlled);
            print("  the same from an HTTP client            %s", overHttp);
            print(
                    "  the controller adds %.2f ms at the median (target: under 1), and %.2f with the API and its client",
                    controlled.median() - alone.median(), overHttp.median() - alone.median());
        }
    }

    private void remoteBase(Action action) throws Exception {
        try (var redis = new RedisServer(folder.resolve("redis"));
                var state = new RedisState(RedisUrl.parse(redis.url()), WARN);
                var hub = new Hub(controller.path(), state, this, CLOCK, WARN)) {
            Address address = hub.start(ANY);
            Agent holder = agent("holder", address, "--ucx", "lo");
            var cold = new Samples();
            cold.time(() -> holder.start("base", action));
            var counter = new RegistryCounter(redis);
            int pages = serveAndFold(holder, "base").pages().total();
            Eventually.holds(
                    "the base is registered", () -> !state.registry().bases().isEmpty());
            print("The registry in Redis, with a base of ml (%d pages)", pages);
            print(
                    "  %.1f bytes a page; making the base took %s",
                    (double) counter.bytesStored() / pages, counter.take());

            print(
                    "%nml against that base (%.1f MiB); a cold start takes %.0f ms",
                    mib((double) holder.bases().getFirst().bytes()), cold.median());
            for (String way : List.of("local", "grpc", "ucx")) {
                Agent agent = switch (way) {
                    case "local" -> holder;
                    case "grpc" -> agent(way, address);
                    default -> agent(way, address, "--ucx", "lo");
                };
                wakes(agent, way, action, counter);
            }
        }
    }

    private void wakes(Agent agent, String way, Action action, RegistryCounter counter) throws Exception {
        agent.start(way, action);
        counter.take();
        MemoryReport first = serveAndFold(agent, way);
        String asked = counter.take();
        boolean remote = !way.equals("local");
        long held = first.heldBytes() + (remote ? agent.sharedBytes() : 0);
        var dedup = new Samples();
        var warm = new Samples();
        var folds = new Samples();
        for (int round = -WARM_UP_WAKES; round < TIMED_WAKES; round++) {
            var ignored = new Samples();
            (round < 0 ? ignored : dedup).time(() -> require(run(agent, way).woken()));
            (round < 0 ? ignored : warm).time(() -> run(agent, way));
            (round < 0 ? ignored : folds).time(() -> agent.fold(way));
        }
        require(agent.bases().size() == (remote ? 0 : 1));
        agent.purge(way);
        print(
                "  %s: holds %.1f%% folded; a dedup start adds %.1f ms",
                way, 100.0 * held / first.warmBytes(), dedup.median() - warm.median());
        print("    warm    %s%n    dedup   %s%n    refold  %s", warm, dedup, folds);
        print("    Redis   %s for the first fold, and %s in all since", asked, counter.take());
    }

    private MemoryReport serveAndFold(Agent agent, String sandbox) throws Exception {
        for (int i = 0; i < Rig.REQUESTS_BEFORE_FOLD; i++) {
            run(agent, sandbox);
        }
        return agent.fold(sandbox).memory();
    }

    private Agent.Reply run(Agent agent, String sandbox) throws Exception {
        Agent.Reply reply = agent.run(sandbox, new Agent.Request("id", arguments(), CLOCK.millis() + 60_000));
        require(reply.success());
        return reply;
    }

    private String arguments() {
        return "{\"n\":" + ++requests % 1000 + "}";
    }

    private void startAgent(String name, Address address, String... flags) throws IOException {
        String invite = Admissions.of(controller.path(), CLOCK).invite(name).toText();
        var line = new ArrayList<>(
                List.of("faas", "agent", "--dir", folder.resolve(name).toString()));
        line.addAll(List.of("--controller", address.toString(), "--invite", invite));
        line.addAll(List.of(flags));
        processes.add(new KerfProcess(folder.resolve(name + ".log"), "Joined", Launcher.command(line)));
    }

    private Agent agent(String name, Address address, String... flags) throws IOException {
        startAgent(name, address, flags);
        return Objects.requireNonNull(agents.get(name));
    }

    private static boolean require(boolean condition) throws IOException {
        if (!condition) {
            throw new IOException("a call did not go as it should");
        }
        return true;
    }

    @Override
    public void join(String name, Agent agent, int capMb) {
        agents.put(name, agent);
    }

    @Override
    public void leave(String name) {
        agents.remove(name);
    }

    @Override
    public void expectAgents(boolean expected) {
        // This benchmark places sandboxes itself, and evicts none.
    }

    @Override
    public void close() throws IOException {
        for (KerfProcess agent : processes) {
            agent.process().destroy();
            agent.process().onExit().join();
            // A fall-back from UCX to gRPC would make its figures void.
            agent.output().lines().filter(line -> line.contains("gRPC")).forEach(WARN);
        }
        Folders.delete(folder);
    }
}
