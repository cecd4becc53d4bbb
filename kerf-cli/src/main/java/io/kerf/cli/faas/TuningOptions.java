package io.kerf.cli.faas;

import static java.util.Objects.requireNonNullElse;

import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.policy.PolicySettings.Constraint;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.remote.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The settings that a platform and the simulator share. A flag overrides the file. */
class TuningOptions {
    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "The settings file. A platform's default is DIR/faas.toml, which it writes if it is missing.")
    @Nullable
    Path config;

    @Option(names = "--adaptive", arity = "0..1", paramLabel = "BOOL", description = "The same as --policy adaptive.")
    @Nullable
    Boolean adaptive;

    @Option(
            names = "--constraint",
            paramLabel = "KIND",
            description = "For medes. latency (the default): the least memory within --startbound."
                    + " memory: the best latency within --memcap.")
    @Nullable
    String constraint;

    @Option(
            names = "--startbound",
            paramLabel = "MS",
            converter = Units.Milliseconds.class,
            description = "The bound on each function's mean start time. Default: 100.")
    @Nullable
    Duration startBound;

    @Option(
            names = "--idletime",
            paramLabel = "S",
            converter = Units.Seconds.class,
            description = "After this many seconds without a request, medes folds a sandbox (default: 60)"
                    + " and fixed purges it (default: 600).")
    @Nullable
    Duration idleTime;

    @Option(
            names = "--memcap",
            paramLabel = "MB",
            converter = Units.Megabytes.class,
            description = "The memory of each node for sandboxes and bases. Default: 2500.")
    @Nullable
    Integer capMb;

    @Option(
            names = "--queue",
            paramLabel = "N",
            description = "How many requests may wait for room, for each node. Default: 1000.")
    @Nullable
    Integer queue;

    @Option(
            names = "--dedupperbase",
            paramLabel = "N",
            description = "Make a new base once this many sandboxes are folded against one. Default: 40.")
    @Nullable
    Integer dedupPerBase;

    /** The file that {@code --config} names, which must exist, or else {@code usual}, which need not. */
    final Settings file(Path usual) throws IOException {
        if (config != null && !Files.exists(config)) {
            throw new NoSuchFileException(config.toString());
        }
        return SettingsFile.read(requireNonNullElse(config, usual));
    }

    /** The file that {@code --config} names, or else the defaults. */
    final Settings file() throws IOException {
        return config == null ? SettingsFile.defaults() : file(config);
    }

    /** The policy in force, given what {@code --policy} says. */
    final Name policy(Settings file, @Nullable String flag) {
        Name named = flag == null ? null : Name.parse(flag);
        if (adaptive == null) {
            return named == null ? SettingsFile.policy(file) : named;
        }
        if (adaptive && named == Name.MEDES) {
            throw new IllegalArgumentException("--adaptive means --policy adaptive, so it does not go with medes");
        }
        return adaptive ? Name.ADAPTIVE : requireNonNullElse(named, file.get(SettingsFile.POLICY));
    }

    final ControlSettings control(Settings file, Name policy) {
        return new ControlSettings(
                new PolicySettings(
                        policy,
                        constraint == null ? file.get(SettingsFile.CONSTRAINT) : Constraint.parse(constraint),
                        Optional.ofNullable(idleTime)
                                .or(() -> file.get(SettingsFile.IDLE_TIME))
                                .orElse(policy.defaultIdleTime()),
                        requireNonNullElse(startBound, file.get(SettingsFile.START_BOUND))),
                requireNonNullElse(capMb, file.get(SettingsFile.MEMCAP)),
                requireNonNullElse(queue, file.get(SettingsFile.QUEUE)),
                ControlSettings.DEFAULT.longestWait());
    }

    final int dedupPerBase(Settings file) {
        if (dedupPerBase != null && dedupPerBase < 1) {
            throw new IllegalArgumentException("dedupperbase must be at least 1");
        }
        return requireNonNullElse(dedupPerBase, file.get(SettingsFile.DEDUP_PER_BASE));
    }
}
