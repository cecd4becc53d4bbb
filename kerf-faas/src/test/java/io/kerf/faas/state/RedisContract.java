package io.kerf.faas.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.testing.servers.RedisServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What holds of one Redis server and of a Redis Cluster alike. */
abstract class RedisContract extends StateContract {
    final List<String> warnings = new ArrayList<>();

    abstract List<RedisServer> servers();

    @Override
    ClusterState open() throws IOException {
        return new RedisState(RedisUrl.parse(servers().getLast().url()), warnings::add);
    }

    @Override
    void empty() {
        servers().forEach(server -> server.command("flushall"));
    }

    @Test
    void theRegistryOutlivesTheControllerAndLeavesNoKeyBehind() throws IOException {
        registry.add("alice", 1L << 51, pages(1));
        assertThat(servers()).allMatch(server -> !server.command("dbsize").equals("0"));
        reopen();
        assertThat(registry.bases()).isEqualTo(Map.of(1L << 51, "alice"));
        assertThat(registry.find("alice", pages(1), -1)).doesNotContainNull();
        registry.remove("alice", 1L << 51);
        assertThat(servers()).allMatch(server -> server.command("dbsize").equals("0"));
    }

    @Test
    void whatRedisForgetsIsWrittenAgainOrUnlisted() throws IOException {
        state.records("actions").put("one", new byte[1]);
        registry.add("alice", 1, pages(1));
        empty();
        state.records("actions").put("two", new byte[2]);
        assertThat(state.maintain()).isTrue();
        assertThat(registry.bases()).isEmpty();
        assertThat(warnings)
                .singleElement()
                .asString()
                .endsWith("had lost changes to the actions, which were written again");
        reopen();
        assertThat(state.records("actions").all()).containsOnlyKeys("one", "two");
    }

    @Test
    void aBaseWhoseFingerprintsAreLostIsUnlisted() {
        registry.add("alice", 1, pages(1));
        servers().forEach(server -> server.command("del kerf:base:alice:1"));
        assertThat(registry.find("alice", pages(1), 1)).containsOnlyNulls();
        assertThat(registry.bases()).isEmpty();
    }

    @Test
    void aControllerThatWasReplacedWritesNothing() throws IOException {
        state.records("actions").put("one", new byte[1]);
        try (ClusterState successor = open()) {
            successor.records("actions").put("two", new byte[2]);
            assertThat(state.maintain()).isFalse();
            assertThatThrownBy(() -> state.records("actions").remove("one"))
                    .hasMessageStartingWith("another controller has taken over");
        }
        reopen();
        assertThat(state.records("actions").all()).containsOnlyKeys("one", "two");
    }
}
