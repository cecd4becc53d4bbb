package io.kerf.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class KeyFileTest {
    private final Keyring keyring = Keyring.generate();
    private final byte[] file = KeyFile.create(keyring, "caf\u00e9", new KeyFile.Cost(8, 1, 1), Instant.EPOCH)
            .toBytes();

    @Test
    void onlyThePasswordOpensItHoweverItsAccentsAreComposed() throws IOException {
        assertThat(KeyFile.parse(file).unlock("cafe\u0301")).contains(keyring);
        assertThat(KeyFile.parse(file).unlock("cafe")).isEmpty();
    }

    @Test
    void damageToAnyOneByteIsNoticedAndSurvived() throws IOException {
        for (int at = 0; at < file.length; at++) {
            byte[] damaged = file.clone();
            damaged[at] ^= 0x10;
            assertThat(KeyFile.parse(damaged).isSound()).isFalse();
            assertThat(KeyFile.parse(damaged).unlock("caf\u00e9")).contains(keyring);
        }
    }

    @Test
    void damageToBothRecordsIsNotTakenForAWrongPassword() {
        file[30] ^= 1;
        file[file.length - 30] ^= 1;
        assertThatThrownBy(() -> KeyFile.parse(file)).hasMessageContaining("damaged");
    }
}
