package io.kerf.cli.server;

import static io.kerf.cli.server.Client.assertRefused;
import static io.kerf.cli.server.Client.data;
import static io.kerf.cli.server.Client.object;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A revoked machine that stays connected holds nothing of the server's. */
@Timeout(120)
class RevocationTest {
    private static Daemon server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        server = Daemon.server(folder, "", "--metrics", "127.0.0.1:0");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void itsLargeRequestsAreRefusedUnreadWhateverTheyAskFor() throws IOException {
        var misfit = new Method<>(StoreCalls.PROGRESS.name(), Codec.BYTES, Codec.EMPTY);
        try (RpcClient calls = server.enrol("sender").calls()) {
            assertRefused(Reason.MALFORMED, "not valid", () -> calls.call(misfit, data(1, 1 << 20)));
            server.user("revoke", "sender").ok();
            assertRefused(Reason.FORBIDDEN, "has been revoked", () -> calls.call(misfit, data(1, 1 << 20)));
        }
    }

    @Test
    void itsBackupEndsSoThatPruneFreesWhatItUploadedAndOthersGoOn() throws Exception {
        try (Store lost = server.enrol("ann", "--append-only").store();
                Store.Session abandoned = lost.begin();
                Store bob = server.enrol("bob").store();
                Store.Session running = bob.begin()) {
            abandoned.put(List.of(object(1)));
            running.put(List.of(object(2)));
            server.user("revoke", "ann").ok();
            while (server.metric("kerf_sessions") > 1) {
                Thread.sleep(20);
            }
            Client ann = server.enrol("ann");
            ann.run("prune").ok();
            try (Store store = ann.store()) {
                assertThat(store.usedBytes()).isZero();
            }
            assertThat(server.metric("kerf_sessions")).isEqualTo(1);
            running.commit(object(2).id());
        }
    }
}
