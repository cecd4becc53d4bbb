package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.backup.format.Entry;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.scan.Filter;
import io.kerf.posix.BytePath;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SelectionTest extends Workbench {
    @BeforeEach
    void makeTree() {
        Shell.run(source, "mkdir -p here a/b a/c; touch a/b/x.o a/b/y a/c/z; ln -s a link");
    }

    @Test
    void pathsAreStoredAsTypedWithTheFoldersOnTheWay() throws IOException {
        assertThat(stored("a//b/./y", "a/c/")).containsExactly("a", "a/b", "a/b/y", "a/c", "a/c/z");
        assertThat(stored("a/c/z", "a/c", "a/c")).containsExactly("a", "a/c", "a/c/z");
    }

    @Test
    void aNamedLinkIsSavedAsALinkUnlessASlashFollowsIt() throws IOException {
        assertThat(stored("link")).containsExactly("link");
        assertThat(notes).singleElement().asString().contains("link/ would save the folder");
        assertThat(stored("link/")).contains("link/c/z");
        assertThat(stored("link/c")).containsExactly("link", "link/c", "link/c/z");
    }

    @Test
    void missingAndClashingPathsAreRefusedBeforeAnythingIsStored() {
        Shell.run(source, "mkdir a/b/inner; mkdir -p a/b/a");
        assertThatThrownBy(() -> stored("a", "absent")).hasMessageEndingWith("absent: No such file or directory");
        assertThatThrownBy(() -> stored("a", "a/b/inner/../a")).hasMessageContaining("would both be stored under 'a'");
        assertThatThrownBy(() -> stored("", "link/c")).hasMessageContaining("what lies behind it");
        assertThat(folder.resolve("packs")).doesNotExist();
    }

    @Test
    void exclusionsApplyButAPathNamedBelowOneIsStillSaved() throws IOException {
        filter = new Filter(new Patterns(List.of("*.o", source + "/a/c")), false, List.of());
        assertThat(stored("a")).containsExactly("a", "a/b", "a/b/y");
        filter = new Filter(new Patterns(List.of("b/")), false, List.of());
        assertThat(stored("a", "a/b/y")).containsExactly("a", "a/b", "a/b/y", "a/c", "a/c/z");
    }

    @Test
    void aNamedPathThatIsExcludedIsMentionedOnce() throws IOException {
        filter = new Filter(new Patterns(List.of("b", "c")), false, List.of());
        assertThat(stored("here", "a/b", "a/c")).containsExactly("a", "here");
        assertThat(notes).singleElement().asString().startsWith("a/b is named and also excluded");
        assertThat(stored("a", "a/c")).containsExactly("a");
        assertThat(notes).last().asString().startsWith("a/c is named and also excluded");
    }

    @Test
    void oneFileSystemKeepsAMountPointEmptyUnlessItIsNamed() throws IOException {
        Needs.root();
        Shell.run(source, "mount -t tmpfs -o size=1m test a/c; touch a/c/mounted");
        try {
            filter = new Filter(Patterns.NONE, true, List.of());
            assertThat(stored("a")).contains("a/c").doesNotContain("a/c/mounted");
            assertThat(stored("a", "a/c")).contains("a/c/mounted");
        } finally {
            Shell.run(source, "umount a/c");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "*.o, a/b/x.o, true",
        "*.o, a/x.obj, false",
        "b/y, a/b/y, true",
        "./b/y, a/b/y, false",
        "/a/*/y, a/b/y, true",
        "a/**/y, a/y, true",
        "a/**/y, a/b/c/y, true",
        "a/**, a/b, true",
        "a/**, a, false",
        "a/*, a/b/c, false",
        "[!a-c]?, d😀, true",
        "[!a-c]?, b1, false",
        "[id].js, [id].js, true",
        "\\*, *, true",
        "\\*, x, false",
        "y/, a/y, false",
        "*a*a*a*a*a*a*a*a*a*a*b, aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa, false"
    })
    void patternsMatchFilesAsInAShell(String pattern, String path, boolean expected) {
        assertThat(new Patterns(List.of(pattern)).matches(BytePath.of(path), BytePath.of(path), false))
                .isEqualTo(expected);
    }

    /** Going through "here/.." makes each path be stored as if it were typed in the source folder. */
    private List<String> stored(String... typed) throws IOException {
        String[] paths =
                Arrays.stream(typed).map(path -> source + "/here/../" + path).toArray(String[]::new);
        var entries = new EntryCursor(repository, backup(paths).snapshot(), EntryCursor.OnGap.FAIL);
        var stored = new ArrayList<String>();
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            stored.add(entry.path().toString());
        }
        return stored;
    }
}
