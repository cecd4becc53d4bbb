package io.kerf.remote.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.keys.EpochState;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Invite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerFolderTest {
    @TempDir
    Path folder;

    private Instant now = Instant.parse("2030-01-01T00:00:00Z");

    @Test
    void epochsAdvanceByTheClockAndBeginANewChainWhenOneIsUsedUp() throws IOException {
        try (ServerFolder server = create("epoch_chain_length = 3\nepoch_interval = \"1h\"")) {
            var states = new ArrayList<EpochState>();
            for (int halfHour = 0; halfHour < 8; halfHour++) {
                server.epochs().tick();
                states.add(server.epochs().current());
                now = now.plus(Duration.ofMinutes(30));
            }
            assertThat(states).extracting(EpochState::epoch).containsExactly(1L, 1L, 2L, 2L, 3L, 3L, 4L, 4L);
            assertThat(states.get(4).at(1)).contains(states.get(0));
            assertThat(states.get(6).at(3)).isEmpty();
            assertThat(states.stream().map(EpochState::key).distinct()).hasSize(4);
        }
    }

    @Test
    void aLongerChainDoesNotContinueTheOldOneWhoseStatesWouldYieldIt() throws IOException {
        EpochState before;
        try (ServerFolder server = create("epoch_chain_length = 5")) {
            before = server.epochs().current();
        }
        try (ServerFolder server = create("epoch_chain_length = 9")) {
            assertThat(server.epochs().current()).isEqualTo(before);
            server.epochs().advance();
            EpochState after = server.epochs().current();
            assertThat(after.first()).isEqualTo(2);
            assertThat(new EpochState(0, 20, before.state())
                            .at(17)
                            .orElseThrow()
                            .state())
                    .isNotEqualTo(after.state());
        }
    }

    @Test
    void anInviteSurvivesMailAndATypingErrorIsNoticed() {
        Invite invite = Invite.fresh(Authority.generate());
        String text = invite.toText();
        assertThat(Invite.parse(" " + text.substring(0, 70).toUpperCase(Locale.ROOT) + "\r\n" + text.substring(70)))
                .isEqualTo(invite);
        String mistyped = text.substring(0, 80) + (text.charAt(80) == '0' ? '1' : '0') + text.substring(81);
        for (String wrong : List.of("", text.substring(0, 100), mistyped)) {
            assertThatThrownBy(() -> Invite.parse(wrong)).hasMessageContaining("cut short or mistyped");
        }
    }

    @Test
    void aUserWhoseRecordWasLostStartsInAGenerationOfNoOldCredential() throws IOException {
        var guest = new Accounts.Guest("ann", Roles.USER, null, null, false);
        try (ServerFolder server = create("")) {
            server.accounts().invite(guest, Duration.ofHours(1));
            long stolen = server.accounts().list().getFirst().generation();
            server.store.records().write(view -> {
                view.remove(Account.KIND.kind(), "ann");
                return true;
            });
            server.accounts().invite(guest, Duration.ofHours(1));
            assertThat(server.accounts().list().getFirst().generation()).isNotEqualTo(stolen);
        }
    }

    @Test
    void refusesSettingsThatDoNotGoTogether() {
        assertThatThrownBy(() -> create("pack_size = \"32MiB\"\nmax_message = \"2MiB\""))
                .hasMessageContaining("line 2: max_message: must be at least");
        assertThatThrownBy(() -> create("transfer_memory = \"8MiB\"")).hasMessageContaining("line 1: transfer_memory");
        assertThatThrownBy(() -> create("\nchunker = \"kerf:min=9,max=1\"")).hasMessageContaining("line 2: chunker");
    }

    @Test
    void doesNotReplaceAStoreThatHasGoneMissing() throws IOException {
        create("").close();
        Files.move(folder.resolve("store"), folder.resolve("elsewhere"));
        assertThatThrownBy(() -> create("")).hasMessageContaining("store is missing");
    }

    private ServerFolder create(String settings) throws IOException {
        Files.writeString(folder.resolve("server.toml"), settings);
        ServerFolder.openOrCreate(new StoreHome(folder, ServerSettings.in(folder), Map.of()), _ -> {})
                .close();
        return ServerFolder.open(folder, Map.of(), () -> now, _ -> {});
    }
}
