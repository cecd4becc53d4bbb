package io.kerf.faas.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.remote.rpc.Address;
import io.kerf.testing.servers.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RedisStateTest extends RedisContract {
    private static RedisServer server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        server = new RedisServer(folder);
    }

    @AfterAll
    static void stop() {
        if (server != null) {
            server.close();
        }
    }

    @Override
    List<RedisServer> servers() {
        return List.of(server);
    }

    @Test
    void anOutageRefusesWritesAndAnOldSnapshotIsBroughtUpToDate() throws IOException {
        Records records = state.records("actions");
        records.put("deleted", new byte[1]);
        server.command("save");
        records.remove("deleted");
        records.put("kept", new byte[1]);
        registry.add("alice", 1, pages(1));

        server.close();
        assertThatThrownBy(() -> records.put("refused", new byte[1]))
                .hasMessage("cannot use Redis at " + server.address() + ": Connection refused");
        assertThat(registry.find("alice", pages(1), 1)).containsOnlyNulls();
        assertThat(state.maintain()).isFalse();
        assertThat(records.all()).containsOnlyKeys("kept");

        server.restart();
        assertThat(state.maintain()).isTrue();
        reopen();
        assertThat(state.records("actions").all()).containsOnlyKeys("kept");
    }

    @Test
    void aPasswordIsUsedAndNeverShown(@TempDir Path folder) throws IOException {
        try (var guarded = new RedisServer(folder, "--requirepass", "p@ss+/word")) {
            assertThatThrownBy(() -> new RedisState(RedisUrl.parse("redis://:secret@" + guarded.address()), _ -> {}))
                    .hasMessageContaining("WRONGPASS")
                    .hasMessageNotContaining("secret");
            try (var opened =
                    new RedisState(RedisUrl.parse("redis://:p%40ss+/word@" + guarded.address() + "/3"), _ -> {})) {
                assertThat(opened.maintain()).isTrue();
            }
        }
    }

    @Test
    void addressesAreReadAsPeopleWriteThem() {
        assertThat(RedisUrl.parse(" REDISS://me:pw@A,[::1]:7000/ "))
                .isEqualTo(
                        new RedisUrl(List.of(new Address("a", 6379), new Address("::1", 7000)), true, "me", "pw", 0));
        assertThat(RedisUrl.parse("cache:6380").seeds()).containsExactly(new Address("cache", 6380));
        for (String bad : List.of("", "http://a", "redis://:secret@a:99999", "redis://secret@a", "redis://a/b")) {
            assertThatThrownBy(() -> RedisUrl.parse(bad)).hasMessageStartingWith("that is not the address of Redis");
        }
    }
}
