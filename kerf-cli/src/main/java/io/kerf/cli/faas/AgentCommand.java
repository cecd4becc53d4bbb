package io.kerf.cli.faas;

import io.kerf.faas.cluster.AddressFile;
import io.kerf.faas.cluster.AgentNode;
import io.kerf.faas.cluster.ClusterFile;
import io.kerf.faas.cluster.Credential;
import io.kerf.faas.node.Node;
import io.kerf.fold.linux.Platform;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code kerf faas agent}. */
@Command(
        name = "agent",
        description = "Run sandboxes for the controller of a cluster until stopped.",
        footer =
                "--policy, --adaptive, --constraint, --startbound, --idletime and --queue are given to the controller.",
        sortOptions = false)
final class AgentCommand extends ClusterCommand {
    @Option(
            names = "--controller",
            paramLabel = "HOST:PORT",
            converter = Units.HostAndPort.class,
            description =
                    "Where the controller listens for agents. Default: as in the cluster file, else as last time.")
    @Nullable
    Address controller;

    @Option(names = "--invite", paramLabel = "INVITE", description = "From 'kerf faas invite'; needed the first time.")
    @Nullable
    String invite;

    @Option(
            names = "--credential",
            paramLabel = "FILE",
            description = "Instead of an invite: agents/NAME.pem from the folder of a controller with a cluster file.")
    @Nullable
    Path credential;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.HostAndPort.class,
            description = "Where the controller and other agents reach it."
                    + " Default: as in the cluster file, else any port of 127.0.0.1.")
    @Nullable
    Address listen;

    @Option(
            names = "--ucx",
            paramLabel = "DEVICES",
            description = "Share base pages by one-sided reads through UCX on these devices, such as mlx5_0:1."
                    + " Neither authenticated nor encrypted: for trusted networks only.")
    @Nullable
    String ucx;

    @Mixin
    SandboxOptions sandboxes;

    @Override
    public Integer call() throws IOException {
        refuse("controller", "--policy", "--adaptive", "--constraint", "--startbound", "--idletime", "--queue");
        if (invite != null && credential != null) {
            throw new IllegalArgumentException("give either --invite or --credential");
        }
        if (ucx != null && ucx.isBlank()) {
            throw new IllegalArgumentException("--ucx needs the name of a device, such as mlx5_0:1 or eth0");
        }
        Invite given = invite == null ? null : Invite.parse(invite);
        Platform.require();
        Optional<ClusterFile> cluster = cluster();
        SettingsOptions.Chosen chosen = options.read(folder().path());
        try (FileChannel _ = folder().lock()) {
            Path state = folder().state();
            var last = new AddressFile(state.resolve("controller-address"));
            Address above = controllerAddress(cluster, last);
            Identity identity = identity(state.resolve("agent.pem"), given, above);
            last.write(above);
            var settings = new AgentNode.Settings(
                    identity,
                    above,
                    ownAddress(cluster, identity.subject().name()),
                    chosen.control().capMb(),
                    chosen.store(),
                    sandboxes.waking(),
                    ucx == null ? null : ucx.strip());
            var launcher = Node.launcher(folder(), sandboxes.isolation, sandboxes.rootfs, this::warn);
            try (var node = new AgentNode(state, launcher, settings, this::warn)) {
                closeAtExit(node);
                node.awaitJoined();
                announce(
                        "Joined " + above + " as " + node.name() + "; listening on " + node.address(),
                        Map.of("name", node.name(), "address", node.address().toString()));
                throw new IOException(node.awaitDismissal());
            }
        }
    }

    private Address controllerAddress(Optional<ClusterFile> cluster, AddressFile last) throws IOException {
        if (controller != null) {
            return controller;
        }
        return cluster.isPresent()
                ? cluster.get().controller()
                : last.read()
                        .orElseThrow(() -> new IllegalArgumentException(
                                "say where the controller is, with --controller HOST:PORT or --cluster FILE"));
    }

    private Identity identity(Path own, @Nullable Invite given, Address above) throws IOException {
        if (given != null) {
            return Credential.enrol(own, given, above);
        }
        if (credential == null && Files.notExists(own)) {
            throw new IllegalArgumentException(
                    "this agent has not joined yet; give --invite (from 'kerf faas invite') or --credential");
        }
        return Credential.read(credential == null ? own : credential);
    }

    private Address ownAddress(Optional<ClusterFile> cluster, String name) throws IOException {
        if (listen != null || cluster.isEmpty()) {
            return listen == null ? new Address("127.0.0.1", 0) : listen;
        }
        Address listed = cluster.get().agents().get(name);
        if (listed == null) {
            throw new IOException(clusterFile + " does not list the agent " + name + "; add it, or give --listen");
        }
        return listed;
    }
}
