package io.kerf.faas.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.state.ClusterState;
import io.kerf.faas.state.EmbeddedState;
import io.kerf.fold.store.Owner;
import io.kerf.remote.rpc.Address;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DirectoryTest {
    private static final Owner OWNER = new Owner("alice", "f", 1);
    private static final Address THERE = new Address("127.0.0.1", 1);
    private static final long[][] PAGES = {{1 << 8}};

    private final ClusterState state = new EmbeddedState(Path.of("unused"));
    private final Directory directory = new Directory(state);

    @Test
    void theFirstAgentToAskMakesTheBaseAndOthersWaitForIt() {
        assertThat(directory.advise(OWNER, "a")).isEqualTo(new Calls.Advice(List.of(), false));
        assertThat(directory.advise(OWNER, "b")).isEqualTo(new Calls.Advice(List.of(), true));
        assertThat(directory.announce("a", THERE, Map.of(7L, OWNER))).containsExactly(7L);
        directory.publish("b", 7, PAGES);
        assertThat(directory.advise(OWNER, "b").coming()).isTrue();

        directory.publish("a", 7, PAGES);
        assertThat(directory.advise(OWNER, "b")).isEqualTo(new Calls.Advice(List.of(7L), false));
        assertThat(directory.locate(OWNER, 7, "b")).contains(THERE);
        assertThat(directory.locate(new Owner("bob", "f", 1), 7, "b")).isEmpty();
        assertThat(directory.advise(new Owner("bob", "f", 1), "b").bases()).isEmpty();
    }

    @Test
    void nobodyWaitsLongForAnAgentThatMakesNoBase() {
        directory.advise(OWNER, "a");
        IntStream.rangeClosed(0, Directory.SWEEPS_TO_MAKE).forEach(_ -> directory.sweep());
        assertThat(directory.advise(OWNER, "b").coming()).isFalse();
    }

    @Test
    void afterARestartClaimedBasesStayAndTheOthersGo() {
        state.registry().add("alice", 7, PAGES);
        state.registry().add("alice", 8, PAGES);
        var restarted = new Directory(state);
        restarted.sweep();
        assertThat(restarted.announce("a", THERE, Map.of(7L, OWNER))).isEmpty();
        IntStream.range(0, Directory.SWEEPS_TO_CLAIM).forEach(_ -> restarted.sweep());
        assertThat(state.registry().bases()).containsOnlyKeys(7L);

        state.registry().remove("alice", 7);
        restarted.sweep();
        assertThat(restarted.announce("a", THERE, Map.of(7L, OWNER))).containsExactly(7L);
    }
}
