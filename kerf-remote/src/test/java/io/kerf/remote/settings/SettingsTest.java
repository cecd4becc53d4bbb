package io.kerf.remote.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
    private static final Setting<String> NAME = Setting.text("name", "a", "What it is called.", text -> text);
    private static final Setting<Long> SIZE = Setting.size("pack_size", "8MiB", "1KiB", "1GiB", "How large.");
    private static final Setting<Boolean> FLAG = Setting.flag("flag", false, "Whether.");
    private static final Setting<Integer> COUNT = Setting.number("count", 3, 1, 9, "How many.");
    private static final Setting<List<String>> NAMES = Setting.list("names", "Who.", text -> text);

    @TempDir
    Path folder;

    @Test
    void aNewFileHasEveryDefaultUnderItsComment() throws IOException {
        read().save();
        assertThat(Files.readString(file())).contains("# How large.\npack_size = \"8MiB\"\n", "names = []");
        assertThat(read().get(SIZE)).isEqualTo(8 << 20);
    }

    @Test
    void flagsChangeTheirLinesAndNoOthers() throws IOException {
        Files.writeString(file(), "# mine\nname = \"x#y\" # why\ncount = 4\n");
        read().with(NAME, "q\"\\\n").with(FLAG, true).with(COUNT, null).save();
        assertThat(Files.readString(file()))
                .isEqualTo("# mine\nname = \"q\\\"\\\\\\n\" # why\ncount = 4\nflag = true\n");
        assertThat(read().get(NAME)).isEqualTo("q\"\\\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void readsAFileAsEditorsSaveIt(String charset) throws IOException {
        Files.write(file(), "\uFEFFname = \"é\"\r\n\r\npack_size = \"2 mib\"\r\nnames = ['b']".getBytes(charset));
        assertThat(List.of(read().get(NAME), read().get(SIZE), read().get(NAMES)))
                .containsExactly("é", 2L << 20, List.of("b"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "count = 0 | count: must be a whole number from 1 to 9",
                "count = 99999999999999999999 | count:",
                "flag = \"yes\" | flag: must be true or false",
                "pack_size = \"lots\" | pack_size:",
                "pack_size = 8MiB | pack_size:",
                "pack_size = -1 | pack_size: must be from 1KiB to 1GiB",
                "Pack-Size = 1 | Pack-Size: there is no such setting; write it as pack_size",
                "[limits] | limits: there is no such setting",
                "names = [1] | names: must be a text",
                "name = \"again\" | name:"
            })
    void namesTheKeyAndTheLine(String line, String message) throws IOException {
        Files.writeString(file(), "name = \"b\"\n\n" + line + "\n");
        assertThatThrownBy(this::read).hasMessageStartingWith(file() + ", line 3: " + message);
    }

    private Path file() {
        return folder.resolve("test.toml");
    }

    private Settings read() throws IOException {
        return Settings.read(file(), "A test.", List.of(NAME, SIZE, FLAG, COUNT, NAMES));
    }
}
