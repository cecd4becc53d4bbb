package io.kerf.remote.keymanager;

import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;

/** The settings of a key manager, whether it runs apart or inside a storage server. */
public final class KeySettings {
    public static final Setting<Integer> KEY_BATCH = Setting.number(
            "key_batch", 4096, 1, KeyCalls.MAX_BATCH, "The most keys in one request to the key manager.");
    public static final Setting<Integer> KEYS_PER_SECOND =
            Setting.number("keys_per_second", 10_000, 1, Integer.MAX_VALUE, """
            The keys that each user may have per second, which is also how fast a user can test guesses at others' data.
            A backup needs one key for each new chunk, and waits when it is over the limit.""");
    public static final Setting<Integer> KEY_BURST = Setting.number(
            "key_burst", 100_000, 1, Integer.MAX_VALUE, "The keys that a user may have at once after a pause.");

    private KeySettings() {}

    /** A batch beyond the burst could never be served. */
    public static int batchOf(Settings settings) {
        return Math.min(settings.get(KEY_BATCH), settings.get(KEY_BURST));
    }
}
