package io.kerf.faas.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import io.kerf.fold.store.PageRegistry;
import io.kerf.fold.store.PageRegistry.Match;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every {@link ClusterState} must do. */
abstract class StateContract {
    static final int PAGES = 200;

    ClusterState state;
    PageRegistry registry;

    /** Opens the same store each time within a test, and an empty one for each test. */
    abstract ClusterState open() throws IOException;

    void empty() {}

    @BeforeEach
    void begin() throws IOException {
        empty();
        state = open();
        registry = state.registry();
    }

    @AfterEach
    void end() throws IOException {
        state.close();
    }

    @Test
    void recordsOutliveTheProcessWhateverTheirKeys() throws IOException {
        var large = new byte[18 << 20];
        new Random(1).nextBytes(large);
        String[] keys = {"", "version", "a/b c", "../up", "{tag}", "Ünï\n😀", "x".repeat(1000)};
        Records records = state.records("actions");
        for (String key : keys) {
            records.put(key, "old".getBytes(UTF_8));
            records.put(key, key.getBytes(UTF_8));
        }
        records.put("large", large);
        records.put("gone", new byte[1]);
        records.remove("gone");
        records.remove("never there");
        state.records("keys").put("a/b c", new byte[] {7});

        reopen();
        Map<String, byte[]> all = state.records("actions").all();
        assertThat(all).hasSize(keys.length + 1);
        Arrays.stream(keys).forEach(key -> assertThat(all.get(key)).isEqualTo(key.getBytes(UTF_8)));
        assertThat(Arrays.equals(all.get("large"), large)).isTrue();
        assertThat(state.records("actions").get("gone")).isEmpty();
        assertThat(state.records("keys").get("a/b c").orElseThrow()).containsExactly(7);
        assertThat(state.records("unused").all()).isEmpty();
    }

    @Test
    void oneLookUpFindsThePagesOfSeveralBases() {
        registry.add("alice", 1, pages(1));
        registry.add("alice", 2, pages(2));
        long[][] asked = IntStream.of(1, 2, 3)
                .boxed()
                .flatMap(seed -> Arrays.stream(pages(seed)))
                .toArray(long[][]::new);

        Match[] found = registry.find("alice", asked, -1);
        for (int page = 0; page < PAGES; page++) {
            assertThat(found[page]).isEqualTo(new Match(1, (long) page * Pages.SIZE, 5));
            assertThat(found[PAGES + page]).isEqualTo(new Match(2, (long) page * Pages.SIZE, 5));
            assertThat(found[2 * PAGES + page]).isNull();
        }
    }

    @Test
    void thePreferredBaseWinsAmongManyEquals() {
        for (long base = 1; base <= 20; base++) {
            registry.add("alice", base, pages(1));
        }
        assertThat(registry.find("alice", pages(1), 17)).extracting(Match::base).containsOnly(17L);
        assertThat(registry.find("alice", Arrays.copyOf(pages(1), 1), 3)[0].base())
                .isEqualTo(3);
        assertThat(registry.find("alice", new long[][] {{}}, 3)).containsExactly((Match) null);
    }

    @Test
    void tenantsNeverSeeOrRemoveEachOthersBases() {
        registry.add("alice", 1, pages(1));
        assertThat(registry.find("bob", pages(1), 1)).containsOnlyNulls();
        registry.remove("bob", 1);
        assertThat(registry.bases()).isEqualTo(Map.of(1L, "alice"));
    }

    @Test
    void aBaseThatWasAddedTwiceGoesWithOneRemoval() {
        registry.add("alice", 1, pages(1));
        registry.add("alice", 1, pages(1));
        assertThat(registry.find("alice", pages(1), 1)[0].votes()).isEqualTo(5);
        registry.remove("alice", 1);
        assertThat(state.maintain()).isTrue();
        assertThat(registry.find("alice", pages(1), 1)).containsOnlyNulls();
        assertThat(registry.bases()).isEmpty();
    }

    void reopen() throws IOException {
        state.close();
        state = open();
        registry = state.registry();
    }

    static long[][] pages(int seed) {
        var random = new Random(seed);
        var page = new byte[Pages.SIZE];
        var fingerprints = new long[PAGES][];
        for (int i = 0; i < PAGES; i++) {
            random.nextBytes(page);
            fingerprints[i] = PageFingerprints.sample(page, 5);
        }
        return fingerprints;
    }
}
