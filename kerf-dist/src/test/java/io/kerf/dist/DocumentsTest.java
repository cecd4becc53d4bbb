package io.kerf.dist;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Kerf;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine.Model.ArgSpec;

class DocumentsTest {
    @TempDir
    static Path share;

    @BeforeAll
    static void write() throws IOException {
        Stage.writeDocuments(share);
    }

    @Test
    void everyCommandAndArgumentIsDescribed() {
        Page.of(Kerf.withAllCommands().getCommandSpec()).forEach(page -> {
            assertThat(page.summary()).as(page.name()).isNotBlank();
            for (ArgSpec argument : page.command().args()) {
                assertThat(argument.hidden() || !Page.describe(argument).isBlank())
                        .as("%s %s", page.name(), argument)
                        .isTrue();
            }
        });
    }

    @Test
    void manShowsEveryPageWithoutAWarning() {
        Needs.program("groff");
        assertThat(Shell.run(share, "for page in man/man1/*; do groff -k -man -Tutf8 -ww -z $page; done 2>&1"))
                .isEmpty();
        assertThat(Shell.run(share, "groff -man -Tascii -P-cbou man/man1/kerf-backup.1"))
                .contains("kerf-backup - Save files", "--exclude-from FILE");
    }

    @Test
    void bashCompletesCommandsAndOptions() throws IOException {
        Files.writeString(share.resolve("try.bash"), """
                . bash-completion/completions/kerf
                COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"
                _complete_kerf 2>/dev/null
                echo "${COMPREPLY[@]}"
                """);
        assertThat(Shell.run(share, "bash try.bash kerf sna").strip()).isEqualTo("snapshots");
        assertThat(Shell.run(share, "bash try.bash kerf restore --tar").strip()).contains("--target");
    }

    @Test
    void zshCompletesCommandsAndOptions() throws IOException {
        Needs.program("zsh");
        Files.writeString(share.resolve("try.zsh"), """
                zmodload zsh/zpty
                zpty shell zsh -f -i
                zpty -w shell 'fpath=($PWD/zsh/site-functions $fpath); autoload compinit; compinit -u -D'
                zpty -w shell 'kerf() { print -r -- "<$*>"; }'
                zpty -w shell $'kerf sna\\t'
                zpty -w shell $'kerf key ad\\t--pass\\tfile'
                zpty -w shell exit
                zpty -r shell
                """);
        assertThat(Shell.run(share, "TERM=vt100 timeout 60 zsh -f try.zsh"))
                .contains("<snapshots>", "<key add --password-file file>");
    }
}
