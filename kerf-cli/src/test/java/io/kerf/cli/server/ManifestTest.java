package io.kerf.cli.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.tomlj.TomlTable;

class ManifestTest {
    @ParameterizedTest
    @ValueSource(strings = {"keymanager", "prover"})
    void theHostControlsNothingButTheStateFolder(String name) throws IOException {
        Manifest manifest = Manifest.of(name);

        assertThat(manifest.toml().getString("sgx.remote_attestation")).isEqualTo("dcap");
        assertThat(manifest.toml().getBoolean("sgx.debug")).isFalse();
        assertThat(manifest.toml().dottedKeySet()).noneMatch(key -> key.matches(".*(insecure|passthrough|src_file).*"));
        assertThat(manifest.toml().getString("libos.entrypoint")).endsWith("/bin/java");
        assertThat(manifest.javaOptions()).contains("-XX:+DisableAttachMechanism");
        assertThat(manifest.texts("sgx.allowed_files")).containsExactly("file:state/");
        for (Object mount : manifest.toml().getArray("fs.mounts").toList()) {
            String uri = ((TomlTable) mount).getString("uri");
            if (uri != null && !uri.equals("file:state")) {
                assertThat(manifest.texts("sgx.trusted_files")).anyMatch(trusted -> trusted.startsWith(uri));
            }
        }
    }
}
