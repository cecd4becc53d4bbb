package io.kerf.remote.server;

import io.kerf.backup.write.BackupSettings;
import io.kerf.cdc.Chunker;
import io.kerf.keys.EpochState;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.keymanager.KeySettings;
import io.kerf.remote.protocol.SharedChunker;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Limits;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Subject;
import io.kerf.store.postgres.PostgresUrl;
import io.kerf.store.s3.S3Address;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The settings of a storage server. */
public final class ServerSettings {
    public static final Setting<Address> LISTEN = Endpoint.listenSetting("127.0.0.1:7420");
    public static final Setting<Optional<Address>> KEY_MANAGER =
            Setting.text("key_manager", "", """
            Where clients find 'kerf keymanager', as kerf://HOST:PORT. If empty, this server hosts the key manager, and
            whoever has this folder can test guesses at users' files without limit.""", Address::parseOptional);
    public static final Setting<Boolean> SKIP_SHARED_UPLOADS = Setting.flag("skip_shared_uploads", false, """
            Whether a client may prove that it has an object instead of sending it. This saves bandwidth, and tells a
            user who has a file that another user has it too.""");
    public static final Setting<Optional<S3Address>> STORAGE = Setting.text(
            "storage", "", """
            Where the packs are, as s3://BUCKET/PREFIX. If empty, they are in this folder; 'kerf migrate' moves them.""", text -> text.isBlank() ? Optional.empty() : Optional.of(S3Address.parse(text)));
    public static final Setting<Optional<PostgresUrl>> CATALOG = Setting.text(
            "catalog",
            "",
            "The catalog that goes with storage, as jdbc:postgresql://HOST:PORT/DATABASE?user=NAME.",
            text -> text.isBlank() ? Optional.empty() : Optional.of(new PostgresUrl(text.strip())));
    static final Setting<List<String>> STRICT_DOMAINS = Setting.list("strict_domains", """
            The domains whose key requests are blinded (RFC 9497), like ["default"]. Their clients and the key manager
            need libsodium. Data stored after a change here does not deduplicate against others' earlier data.""", Subject::parseName);
    static final Setting<Duration> EPOCH_INTERVAL = Setting.duration(
            "epoch_interval", "1d", "1s", "100y", "How often the key that opens the key manager changes by itself.");
    static final Setting<Integer> EPOCH_CHAIN_LENGTH = Setting.number(
            "epoch_chain_length",
            EpochState.DEFAULT_CHAIN_LENGTH,
            1,
            EpochState.MAX_CHAIN_LENGTH,
            "The epochs in one key regression chain. A new chain begins when one is used up.");
    static final Setting<Duration> INVITE_LIFETIME =
            Setting.duration("invite_lifetime", "3d", "1s", "1y", "How long an invite can be used.");
    static final Setting<String> CHUNKER = Setting.text(
            "chunker",
            BackupSettings.DEFAULT_CHUNKER,
            "How clients cut files, with the chunk sizes in bytes. Only data that is cut alike deduplicates.",
            SharedChunker::checked);
    static final Setting<Long> PACK_SIZE =
            Setting.size("pack_size", "8MiB", "4KiB", "64MiB", "The size of a pack, and of a client's uploads.");
    static final Setting<Integer> OBJECT_BATCH = Setting.number(
            "object_batch", 4096, 1, StoreCalls.MAX_BATCH, "The most objects, IDs or proofs in one request.");
    static final Setting<Long> MAX_MESSAGE = Setting.size(
            "max_message", "24MiB", "2MiB", "80MiB", "The longest request. It must hold a pack and a chunk.");
    static final Setting<Long> TRANSFER_MEMORY = Setting.size(
            "transfer_memory",
            "256MiB",
            "8MiB",
            "1TiB",
            "The memory for uploads and downloads under way. Further ones are told to wait.");

    private static final List<Setting<?>> ALL = List.of(
            LISTEN,
            STORAGE,
            CATALOG,
            KEY_MANAGER,
            SKIP_SHARED_UPLOADS,
            STRICT_DOMAINS,
            AttestationSettings.KEY_MANAGER,
            AttestationSettings.PROVER,
            AttestationSettings.ACCEPT,
            AttestationSettings.INTERVAL,
            AttestationSettings.ROOT,
            EPOCH_INTERVAL,
            EPOCH_CHAIN_LENGTH,
            INVITE_LIFETIME,
            CHUNKER,
            PACK_SIZE,
            OBJECT_BATCH,
            KeySettings.KEY_BATCH,
            KeySettings.KEYS_PER_SECOND,
            KeySettings.KEY_BURST,
            MAX_MESSAGE,
            TRANSFER_MEMORY,
            Endpoint.MAX_STREAMS,
            Endpoint.MAX_STREAMS_PER_USER,
            Endpoint.METRICS,
            Endpoint.AUDIT_LOG);

    private ServerSettings() {}

    public static Settings in(Path folder) throws IOException {
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new IOException(folder + " is not a folder");
        }
        Settings settings =
                Settings.read(folder.resolve("server.toml"), "The settings of 'kerf serve', read when it starts.", ALL);
        int message = settings.get(MAX_MESSAGE).intValue();
        long packAndChunk =
                settings.get(PACK_SIZE) + Chunker.parse(settings.get(CHUNKER)).lookahead();
        if (message < packAndChunk) {
            throw settings.problem(MAX_MESSAGE, "must be at least " + packAndChunk + ", to hold pack_size and a chunk");
        }
        if (settings.get(TRANSFER_MEMORY) < Limits.leastMemoryFor(message)) {
            throw settings.problem(
                    TRANSFER_MEMORY, "must be at least " + Limits.leastMemoryFor(message) + " for this max_message");
        }
        return settings;
    }
}
