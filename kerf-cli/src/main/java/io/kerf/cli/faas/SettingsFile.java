package io.kerf.cli.faas;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.policy.PolicySettings.Constraint;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.fold.store.StoreSettings;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The keys of {@code faas.toml}. */
final class SettingsFile {
    static final String NAME = "faas.toml";

    static final Setting<Name> POLICY = Setting.text("policy", "medes", """
            What becomes of idle sandboxes. "medes" folds them, and purges only when memory calls for it.
            "fixed" purges them after idletime, and "adaptive" after a time that it learns for each function.""", Name::parse);
    static final Setting<Boolean> ADAPTIVE =
            Setting.flag("adaptive", false, "true is another way to say policy = \"adaptive\", and overrides it.");
    static final Setting<Constraint> CONSTRAINT = Setting.text("constraint", "latency", """
            For medes. "latency" uses the least memory that keeps each function's mean start time within startbound.
            "memory" keeps as many sandboxes warm as memcap allows.""", Constraint::parse);
    static final Setting<Duration> START_BOUND = new Setting<>(
            "startbound",
            "100ms",
            "The bound of the latency constraint.",
            value -> new Units.Milliseconds().convert(value.toString()));
    static final Setting<Optional<Duration>> IDLE_TIME = new Setting<>(
            "idletime",
            "auto",
            "The seconds that a sandbox stays warm without a request. \"auto\" is 60 for medes, otherwise 600.",
            value -> "auto".equalsIgnoreCase(value.toString())
                    ? Optional.empty()
                    : Optional.of(new Units.Seconds().convert(value.toString())));
    static final Setting<Integer> MEMCAP = new Setting<>(
            "memcap",
            (long) ControlSettings.DEFAULT.capMb(),
            "The megabytes of each node for sandboxes, patches, bases and the registry.",
            SettingsFile::cap);
    static final Setting<Integer> QUEUE = Setting.number(
            "queue",
            ControlSettings.DEFAULT.queue(),
            1,
            ControlSettings.LONGEST_QUEUE,
            "How many requests may wait for room, for each node. Any more get status 429.");
    static final Setting<Integer> DEDUP_PER_BASE = Setting.number(
            "dedupperbase",
            StoreSettings.DEFAULT.dedupPerBase(),
            1,
            Integer.MAX_VALUE,
            "Once this many sandboxes are folded against a base, the function's next becomes a new base.");
    static final Setting<Integer> CHUNKS_PER_PAGE = Setting.number(
            "chunksperpage",
            StoreSettings.DEFAULT.chunksPerPage(),
            1,
            PageFingerprints.MAX_COUNT,
            "Fingerprints of each base page in the registry.");
    static final Setting<Integer> PATCH_THRESHOLD = Setting.number(
            "patchthreshold",
            StoreSettings.DEFAULT.patchThreshold(),
            1,
            Pages.SIZE,
            "A page whose patch has this many bytes or more is compressed instead.");
    static final Setting<Integer> KEEP = Setting.number(
            "keep",
            StoreSettings.DEFAULT.keepPercent(),
            0,
            100,
            "Working-set pages stay in place while a folded sandbox holds no more than this percentage.");

    private SettingsFile() {}

    /** A missing file has every setting at its default. */
    static Settings read(Path file) throws IOException {
        return Settings.read(
                file,
                "Settings of kerf faas, read at start. A flag of the same name overrides each for one run.",
                List.of(
                        POLICY,
                        ADAPTIVE,
                        CONSTRAINT,
                        START_BOUND,
                        IDLE_TIME,
                        MEMCAP,
                        QUEUE,
                        DEDUP_PER_BASE,
                        CHUNKS_PER_PAGE,
                        PATCH_THRESHOLD,
                        KEEP));
    }

    /** Those of an empty file. */
    static Settings defaults() throws IOException {
        return read(Path.of("/dev/null"));
    }

    static Name policy(Settings file) {
        return file.get(ADAPTIVE) ? Name.ADAPTIVE : file.get(POLICY);
    }

    private static int cap(Object value) {
        int megabytes = new Units.Megabytes().convert(value.toString());
        if (megabytes < ControlSettings.LEAST_CAP_MB) {
            throw new IllegalArgumentException("must be at least " + ControlSettings.LEAST_CAP_MB + " MB");
        }
        return megabytes;
    }
}
