package io.kerf.cli.faas;

import io.kerf.cli.Cli;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.node.NodeFolder;
import io.kerf.testing.Eventually;
import io.kerf.testing.Needs;
import io.kerf.testing.servers.KerfProcess;
import io.kerf.testing.servers.Processes;
import io.kerf.testing.servers.RedisServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Two agents from a cluster file, which share pages through UCX, and one that was invited, which uses gRPC. */
final class LocalCluster implements AutoCloseable {
    private final Path folder;
    private final Path file;
    private final int apiPort = Processes.freePort();
    private final int agentsPort = Processes.freePort();
    private final RedisServer redis;
    private final Map<String, KerfProcess> agents = new ConcurrentHashMap<>();
    private final ApiClient client;
    private KerfProcess controller;

    LocalCluster(Path folder) throws IOException {
        Needs.that(Files.exists(Path.of("/usr/lib/x86_64-linux-gnu/libucp.so.0")), "libucx0 is not installed");
        this.folder = folder;
        file = Files.writeString(
                folder.resolve("cluster.json"), """
                {"controller": {"addr": "127.0.0.1", "port": %d},
                 "grpc_nodes": [{"machine_id": 0, "addr": "127.0.0.1", "port": %d},
                                {"machine_id": 1, "addr": "127.0.0.1", "port": %d}]}
                """.formatted(agentsPort, Processes.freePort(), Processes.freePort()));
        redis = new RedisServer(folder.resolve("redis"));
        startController();
        client = new NodeFolder(folder.resolve("controller")).client();
        String invite = Cli.run(Map.of(), "faas", "invite", "invited", "--dir", folder.resolve("controller"))
                .succeeded()
                .out()
                .strip();
        List.of("0", "1", "invited").parallelStream().forEach(name -> {
            try {
                startAgent(name, List.of("--controller", "127.0.0.1:" + agentsPort, "--invite", invite));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    void startController() throws IOException {
        controller = start(
                "controller",
                "controller",
                "Listening on",
                List.of("--cluster", file.toString(), "--listen", "127.0.0.1:" + apiPort, "--redis", redis.url()));
    }

    /** The invited one needs no flags the second time. */
    void restartAgent(String name) throws IOException {
        startAgent(name, List.of());
    }

    ApiClient client() {
        return client;
    }

    RedisServer redis() {
        return redis;
    }

    KerfProcess controller() {
        return controller;
    }

    KerfProcess agent(String name) {
        return agents.get(name);
    }

    /** A zombie has no command. */
    static boolean isRunning(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }

    @Override
    public void close() {
        List<ProcessHandle> guardians = agents.values().stream()
                .flatMap(agent -> agent.process().descendants())
                .toList();
        agents.values().forEach(KerfProcess::close);
        controller.close();
        redis.close();
        // They are still clearing the folder.
        Eventually.holds("all has ended", () -> guardians.stream().noneMatch(LocalCluster::isRunning));
    }

    private void startAgent(String name, List<String> flagsIfInvited) throws IOException {
        String credential = folder.resolve("controller/agents/" + name + ".pem").toString();
        List<String> listed = List.of("--cluster", file.toString(), "--credential", credential, "--ucx", "lo");
        var flags = new ArrayList<>(name.equals("invited") ? flagsIfInvited : listed);
        flags.add("--memcap=56");
        agents.put(name, start("agent", name, "Joined", flags));
    }

    private KerfProcess start(String command, String name, String ready, List<String> flags) throws IOException {
        var arguments = new ArrayList<>(
                List.of("faas", command, "--dir", folder.resolve(name).toString()));
        arguments.addAll(flags);
        return new KerfProcess(
                folder.resolve(name + ".log"), ready, List.of("-Xmx256m", "-XX:TieredStopAtLevel=1"), arguments);
    }
}
