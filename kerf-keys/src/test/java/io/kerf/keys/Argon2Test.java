package io.kerf.keys;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.testing.Needs;
import org.junit.jupiter.api.Test;

class Argon2Test {
    private static final byte[] SALT = "sixteen bytes ok".getBytes(UTF_8);

    @Test
    void bothLibrariesDeriveTheSameKey() {
        Needs.that(Sodium.library().isPresent(), "libsodium is not installed");
        for (var cost :
                new KeyFile.Cost[] {new KeyFile.Cost(8, 1, 1), new KeyFile.Cost(1001, 2, 1), KeyFile.Cost.DEFAULT}) {
            for (String password : new String[] {"", "pässword\0and more"}) {
                byte[] bytes = password.getBytes(UTF_8);
                assertThat(Argon2.byLibsodium(bytes, SALT, cost).orElseThrow().toBytes())
                        .isEqualTo(Argon2.byBouncyCastle(bytes, SALT, cost).toBytes());
            }
        }
    }

    @Test
    void severalLanesAreLeftToTheLibraryThatHasThem() {
        var cost = new KeyFile.Cost(64, 1, 4);
        assertThat(Argon2.derive(SALT, SALT, cost).toBytes())
                .isEqualTo(Argon2.byBouncyCastle(SALT, SALT, cost).toBytes())
                .isNotEqualTo(
                        Argon2.derive(SALT, SALT, new KeyFile.Cost(64, 1, 1)).toBytes());
    }
}
