package io.kerf.remote.endpoint;

import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Limits;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.rpc.RpcServer;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Identity;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A gRPC server with its metrics and audit log, and the settings that all such servers have. */
public final class Endpoint implements Closeable {
    public static final Setting<Integer> MAX_STREAMS =
            Setting.number("max_streams", 1024, 1, 1 << 16, "The most calls under way. Further ones are told to wait.");
    public static final Setting<Integer> MAX_STREAMS_PER_USER =
            Setting.number("max_streams_per_user", 64, 1, 1 << 16, "The same for each user.");
    public static final Setting<Optional<Address>> METRICS = Setting.text(
            "metrics",
            "",
            "HOST:PORT on which to serve /metrics for Prometheus, in plain HTTP and to anyone. Empty for nowhere.",
            Address::parseOptional);
    public static final Setting<Path> AUDIT_LOG = Setting.text(
            "audit_log", "audit.log", "The audit log, in this folder unless the path is absolute.", Path::of);

    private final Settings settings;
    private final Path auditFile;
    private final Metrics metrics = new Metrics();
    private final AuditLog audit;
    private final RpcServer server;
    private @Nullable Address address;
    private @Nullable String metricsUrl;

    public Endpoint(Path folder, Settings settings, int messageBytes, long memoryBytes, Consumer<String> warn) {
        this.settings = settings;
        this.auditFile = folder.resolve(settings.get(AUDIT_LOG));
        this.audit = new AuditLog(auditFile, warn);
        var limits =
                new Limits(messageBytes, settings.get(MAX_STREAMS), settings.get(MAX_STREAMS_PER_USER), memoryBytes);
        this.server = new RpcServer(limits, metrics, audit);
    }

    public static Setting<Address> listenSetting(String standard) {
        return Setting.text(
                "listen",
                standard,
                "HOST:PORT on which to listen. The host 0.0.0.0 is every interface.",
                Address::parse);
    }

    public void screenLargeRequests(RpcServer.Screen screen) {
        server.screenLargeRequests(screen);
    }

    /** Saves the settings once they have proved to work, with the port that was chosen if they said 0. */
    public void start(Setting<Address> listen, Identity identity, List<Route<?, ?>> routes, BooleanSupplier isHealthy)
            throws IOException {
        if (Files.isDirectory(auditFile)
                || !Files.isWritable(
                        Files.exists(auditFile)
                                ? auditFile
                                : auditFile.toAbsolutePath().resolveSibling(""))) {
            throw settings.problem(AUDIT_LOG, auditFile + " cannot be written");
        }
        Optional<Address> metricsAddress = settings.get(METRICS);
        if (metricsAddress.isPresent()) {
            metricsUrl = metrics.serve(metricsAddress.get().resolve());
        }
        Address bound = server.start(settings.get(listen), identity, routes, isHealthy);
        (bound.equals(settings.get(listen)) ? settings : settings.with(listen, bound.toString())).save();
        address = bound;
        audit.record("start", "address", bound);
    }

    public Address address() {
        return Objects.requireNonNull(address, "the endpoint has not started");
    }

    public Optional<String> metricsUrl() {
        return Optional.ofNullable(metricsUrl);
    }

    public Metrics metrics() {
        return metrics;
    }

    public AuditLog audit() {
        return audit;
    }

    @Override
    public void close() throws IOException {
        try (metrics) {
            server.close();
        }
        if (address != null) {
            audit.record("stop");
        }
    }
}
