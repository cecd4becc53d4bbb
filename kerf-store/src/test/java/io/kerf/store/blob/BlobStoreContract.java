package io.kerf.store.blob;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every blob store must do. An implementation's test extends this class. */
public abstract class BlobStoreContract {
    protected BlobStore blobs;

    protected abstract BlobStore create() throws IOException;

    /** Fills a folder with blobs of three bytes, by whatever way is quickest. */
    protected void fill(List<String> names) throws IOException {
        for (String name : names) {
            blobs.put(name, new byte[3]);
        }
    }

    protected static void writeFiles(Path top, List<String> names) throws IOException {
        for (String name : names) {
            Files.createDirectories(top.resolve(name).getParent());
            Files.write(top.resolve(name), new byte[3]);
        }
    }

    protected static byte[] data(int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(length).nextBytes(bytes);
        return bytes;
    }

    @BeforeEach
    void open() throws IOException {
        blobs = create();
    }

    @AfterEach
    void close() {
        blobs.close();
    }

    @Test
    void givesBackWhatWasPutLast() throws IOException {
        for (int length : new int[] {3 << 20, 0, 1, 70_000}) {
            blobs.put("a/b", data(length));
            assertThat(blobs.read("a/b")).isEqualTo(data(length));
        }
    }

    @Test
    void readsAsMuchOfARangeAsThereIs() throws IOException {
        byte[] content = data(100);
        blobs.put("full", content);
        blobs.put("empty", new byte[0]);
        for (int[] range : new int[][] {{0, 1}, {10, 20}, {99, 1}, {90, 20}, {0, 4096}, {100, 5}, {500, 5}, {7, 0}}) {
            assertThat(blobs.read("full", range[0], range[1]))
                    .as(Arrays.toString(range))
                    .isEqualTo(
                            Arrays.copyOfRange(content, Math.min(100, range[0]), Math.min(100, range[0] + range[1])));
        }
        assertThat(blobs.read("empty", 0, 10)).isEmpty();
    }

    @Test
    void tellsAnAbsentBlobByItsException() {
        assertThatThrownBy(() -> blobs.read("no/such")).isInstanceOf(NoSuchFileException.class);
        assertThatThrownBy(() -> blobs.read("none", 5, 0)).isInstanceOf(NoSuchFileException.class);
    }

    @Test
    void listsAFolderAtAnyDepthAndNothingBesideIt() throws IOException {
        blobs.put("keys/1/a", data(1));
        blobs.put("keys/12/b", data(2));
        blobs.put("keys2/c", data(3));
        assertThat(blobs.list("keys")).isEqualTo(Map.of("1/a", 1L, "12/b", 2L));
        assertThat(blobs.list("keys/1")).isEqualTo(Map.of("a", 1L));
        assertThat(blobs.list("absent")).isEmpty();
    }

    @Test
    void listsBeyondAThousandNames() throws IOException {
        List<String> names = IntStream.range(0, 2050).mapToObj(i -> "many/" + i).toList();
        fill(names);
        assertThat(blobs.list("many"))
                .isEqualTo(names.stream().collect(Collectors.toMap(name -> name.substring(5), _ -> 3L)));
    }

    @Test
    void deletesWhetherOrNotTheBlobExists() throws IOException {
        blobs.put("a/b", data(1));
        blobs.put("a/c", data(1));
        blobs.delete("a/b");
        blobs.delete("a/b");
        blobs.delete("never/there");
        assertThat(blobs.list("a")).containsOnlyKeys("c");
        assertThatThrownBy(() -> blobs.read("a/b")).isInstanceOf(NoSuchFileException.class);
    }

    @Test
    void servesSeveralThreadsAtOnce() throws Exception {
        try (ExecutorService threads = Executors.newFixedThreadPool(8)) {
            var results = IntStream.range(0, 16)
                    .mapToObj(i -> threads.submit(() -> {
                        blobs.put("packs/" + i, data(50_000 + i));
                        return blobs.read("packs/" + i);
                    }))
                    .toList();
            for (int i = 0; i < results.size(); i++) {
                assertThat(results.get(i).get()).isEqualTo(data(50_000 + i));
            }
        }
    }
}
