package io.kerf.faas.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FoldersTest {
    @Test
    void whatAnActionMadeReadOnlyIsRemovedWithoutPrivileges(@TempDir Path top) {
        Needs.root();
        Needs.program("setpriv");
        Shell.run(
                top,
                """
                mkdir -p tree/read-only/closed outside; touch tree/read-only/closed/file outside/file
                ln -s ../outside tree/link; chmod 0 tree/read-only/closed; chmod 555 tree/read-only
                setpriv --bounding-set=-all --inh-caps=-all "$1/bin/java" -cp "$2" "$3" tree""",
                System.getProperty("java.home"),
                System.getProperty("java.class.path"),
                Deleter.class.getName());
        assertThat(top.resolve("tree")).doesNotExist();
        assertThat(top.resolve("outside/file")).exists();
    }

    static final class Deleter {
        static void main(String[] arguments) throws IOException {
            Folders.delete(Path.of(arguments[0]));
        }
    }
}
