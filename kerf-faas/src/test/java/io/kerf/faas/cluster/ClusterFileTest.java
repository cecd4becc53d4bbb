package io.kerf.faas.cluster;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.remote.rpc.Address;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterFileTest {
    private static final String CLEAN = """
            {"controller": {"addr": "127.0.0.1", "port": 50051},
             "memory_nodes": [{"machine_id": 0, "addr": "127.0.0.1", "port": 18515}],
             "grpc_nodes": [{"machine_id": 0, "addr": "127.0.0.1", "port": 50050},
                            {"machine_id": "east", "addr": "::1", "port": 50052}]}
            """;

    @TempDir
    Path folder;

    @Test
    void itIsReadAsPeopleSaveIt() throws IOException {
        var expected = new ClusterFile(
                new Address("127.0.0.1", 50051),
                Map.of("0", new Address("127.0.0.1", 50050), "east", new Address("::1", 50052)));
        for (byte[] bytes : List.of(
                CLEAN.getBytes(UTF_8),
                ("\uFEFF// ours\r\n" + CLEAN.replace("\n", "\r\n\r\n")).getBytes(UTF_8),
                CLEAN.getBytes(UTF_16),
                CLEAN.replace("}]", "},]")
                        .replace("50050", "\" 50050\"")
                        .replace("50051", "50051.0")
                        .getBytes(UTF_8),
                CLEAN.replace("addr", "Addr")
                        .replace("east", " East ")
                        .replace("::1", "[::1]")
                        .getBytes(UTF_8))) {
            assertThat(ClusterFile.read(Files.write(folder.resolve("cluster.json"), bytes)))
                    .isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            "east"     | 0       | : entry 2 of grpc_nodes repeats the machine_id 0
            50050      | 50051   | : entry 1 of grpc_nodes repeats the address 127.0.0.1:50051
            50052      | 70000   | : the port of entry 2 of grpc_nodes is '70000'; it must be from 1 to 65535
            ::1        | a b     | : the addr of entry 2 of grpc_nodes is 'a b'; it must be a host's name or IP address
            grpc_nodes | nodes   | : the file has no grpc_nodes
            "east"     | []      | : the machine_id of entry 2 of grpc_nodes must be a word or a number
            "east"     | "../up" | : '../up' is not a name
            50052}     | 50052   | , line 4: not JSON
            """)
    void aMistakeIsNamed(String right, String wrong, String message) throws IOException {
        Path file = Files.writeString(folder.resolve("cluster.json"), CLEAN.replace(right, wrong));
        assertThatThrownBy(() -> ClusterFile.read(file)).hasMessageStartingWith(file + message);
    }
}
