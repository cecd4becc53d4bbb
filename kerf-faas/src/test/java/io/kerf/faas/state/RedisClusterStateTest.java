package io.kerf.faas.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.testing.Eventually;
import io.kerf.testing.servers.RedisServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RedisClusterStateTest extends RedisContract {
    private static List<RedisServer> servers = List.of();

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        servers = RedisServer.cluster(folder);
    }

    @AfterAll
    static void stop() {
        servers.forEach(RedisServer::close);
    }

    @Override
    List<RedisServer> servers() {
        return servers;
    }

    @Test
    void theLossOfOneNodeEmptiesLookUpsUntilItIsBack() throws IOException {
        registry.add("alice", 1, pages(1));
        state.records("actions").put("one", new byte[1]);
        servers.getFirst().close();
        assertThat(registry.find("alice", pages(1), 1)).containsOnlyNulls();

        String seeds =
                "redis://" + servers.getFirst().address() + "," + servers.get(1).address();
        servers.getFirst().restart();
        Eventually.holds(
                "it serves", () -> servers.getFirst().command("cluster info").contains("state:ok"));
        Eventually.holds("the state answers", state::maintain);
        registry.add("alice", 1, pages(1));
        assertThat(registry.find("alice", pages(1), 1)).doesNotContainNull();
        try (var again = new RedisState(RedisUrl.parse(seeds), warnings::add)) {
            assertThat(again.records("actions").all()).containsOnlyKeys("one");
        }
    }
}
