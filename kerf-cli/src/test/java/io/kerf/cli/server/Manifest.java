package io.kerf.cli.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.tomlj.Toml;
import org.tomlj.TomlParseResult;

/** A shipped Gramine manifest. Tests start their enclaves with its arguments, so that those are known to work. */
record Manifest(TomlParseResult toml) {
    static Manifest of(String name) throws IOException {
        Path file = Path.of(
                System.getProperty("kerf.root"), "kerf-cli/src/main/dist/share/gramine", name + ".manifest.template");
        TomlParseResult toml = Toml.parse(file);
        assertThat(toml.errors()).isEmpty();
        return new Manifest(toml);
    }

    List<String> javaOptions() {
        return texts("loader.argv").subList(1, texts("loader.argv").indexOf("-jar"));
    }

    /** Kerf's own arguments, with the enclave's paths and the template's variables replaced. */
    List<String> arguments(Map<String, Object> replacements) {
        List<String> all = texts("loader.argv");
        return all.stream()
                .skip(all.indexOf("-jar") + 2L)
                .map(argument -> replacements.getOrDefault(argument, argument).toString())
                .toList();
    }

    List<String> texts(String key) {
        return toml.getArray(key).toList().stream().map(String.class::cast).toList();
    }
}
