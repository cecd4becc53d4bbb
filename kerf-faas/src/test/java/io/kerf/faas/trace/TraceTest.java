package io.kerf.faas.trace;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TraceTest {
    private static final String HEADER = "HashOwner,HashApp,HashFunction,Trigger,1,2,3\n";

    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "500 0 0\n2000 1 3\n2000 0 0\n-1 0 0\n",
                "  500   0\t0\n\n2000\t1\t3\n2000 0 0",
                "\uFEFFMy trace,,\r\ntime,app,env\r\n500,0,0\r\n,,\r\n\"2,000\",1,3\r\n2000.0,0,0\r\n-1,,\r\n",
                "# notes\nEnv,Note,Time (ms),App\n0,,500,0\n3,x,2E+03,1\n0,,2000,0\n",
                "sep=;\n500;0;0\n2 000;1;3;\n2000,00;0;0\n-1;-1;-1\n",
                "\"500 0 0\"\n\"2000 1 3\"\n\"2000 0 0\"\n"
            })
    void aMedesFileReadsTheSameHoweverItWasSaved(String text) throws IOException {
        Trace trace = read(Files.writeString(folder.resolve("t"), text));
        assertThat(calls(trace)).containsExactly("0 env0", "1500 env0", "1500 env3");
        assertThat(trace.functions().getLast().memoryMb()).isEqualTo(48);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    0 0 0/5 0|line 2: has 2 cells
                    0,0,0/#VALUE!,0,0|line 2: the timestamp is '#VALUE!'
                    x 0 0/5 0 0|line 1: the timestamp is 'x'
                    0 0 0//5 0 -3|line 3: the environment is '-3'
                    9 0 0/5 0 0|line 2: the timestamp 5 is before
                    0,0,0/1.7E+12,0,0|line 2: the timestamp is '1.7E+12', as a spreadsheet rounds it
                    0;0;0/2.000;0;0|line 2: the timestamp is '2.000', where the mark could
                    0 0 0/1.5 0 0|line 2: the timestamp is '1.5', which is not a whole
                    0 0 0/-1 0 0/7 0 0|line 3: comes after the timestamp -1 in line 2
                    0 0 0/99999999999999 0 0|line 2: the timestamp is over a year
                    -1 0 0|has no calls
                    hello|is no trace
                    HashFunction,1,2/f,1,NaN|line 2: the count of minute 2 is 'NaN'
                    HashFunction,1,2/f,1|line 2: the count of minute 2 is missing
                    HashFunction,1,2/f,1,2,3|line 2: has 4 cells
                    HashFunction,1,1/f,1,2|line 1: minute 1 is repeated
                    HashFunction,1/f,99999999999|line 2: has more than the limit
                    HashFunction,Average/f,1|line 1: the header has no numbered minutes
                    """)
    void aBadRowIsNamed(String rows, String message) throws IOException {
        Path file = Files.writeString(folder.resolve("t"), rows.replace('/', '\n'));
        assertThatThrownBy(() -> read(file)).isInstanceOf(IOException.class).hasMessageContaining(message);
    }

    @Test
    void azureFilesAreJoinedAndCallsStayInTheirMinute() throws IOException {
        writeAzure();
        Trace trace = read(folder);
        assertThat(trace.functions())
                .containsExactly(new Trace.Function("f", "o", 0, 120.5, 30), new Trace.Function("g", "p", 1, 64, 1500));
        assertThat(IntStream.range(0, trace.calls())
                        .mapToObj(call -> trace.timeOf(call) / 60_000 + ":" + trace.functionOf(call)))
                .containsExactly("0:0", "0:0", "1:1", "2:0");
        assertThat(trace.spanMillis()).isEqualTo(180_000);
        assertThat(warnings).isEmpty();

        Files.writeString(
                folder.resolve("invocations.csv"),
                "Export\r\nhashfunction;HASHAPP; HashOwner ;3;2;1\r\n;;\r\n\"g\";b;p;0;1;0\r\nf;a;o;1;0;2\r\n",
                UTF_16);
        assertThat(calls(read(folder))).isEqualTo(calls(trace));
    }

    @Test
    void aCutTakesPartOfATraceAndDrivesItHarder() throws IOException {
        writeAzure();
        Trace second = Trace.read(folder, new Trace.Cut(1, 1, 2, 1), warnings::add);
        assertThat(second.functions()).extracting(Trace.Function::name).containsExactly("g");
        assertThat(second.spanMillis()).isEqualTo(30_000);
        assertThat(Trace.read(folder, new Trace.Cut(0, 3, 1, 5), warnings::add).calls())
                .isEqualTo(20);
    }

    @Test
    void missingSizesAreWarnedOf() throws IOException {
        read(Files.writeString(folder.resolve("calls.csv"), HEADER + "o,a,f,http,1,0,0\n"));
        assertThat(warnings).singleElement().asString().startsWith("1 of 1 functions are missing");
    }

    @Test
    void costsLieBetweenThoseOfTheMeasuredActions() throws IOException {
        writeAzure();
        Costs costs = Costs.standard();
        Profile largest = costs.measured().getLast();
        List<Profile> profiles = costs.profiles(read(folder), List.of());
        assertThat(profiles.getFirst().get(Cost.BASE_MB))
                .isEqualTo(largest.get(Cost.BASE_MB) * 120.5 / largest.get(Cost.WARM_MB));
        assertThat(profiles.getLast().get(Cost.COLD_MS))
                .isStrictlyBetween(costs.measured().get(1).get(Cost.COLD_MS), largest.get(Cost.COLD_MS));
        assertThat(profiles.getLast().get(Cost.RUN_MS)).isEqualTo(1500);
        assertThatThrownBy(() -> costs.profiles(read(folder), List.of("other"))).hasMessageContaining("only vanilla");
    }

    private void writeAzure() throws IOException {
        Files.writeString(
                folder.resolve("invocations.csv"), HEADER + "o,a,f,http,1,0,1\np,b,g,timer,0,1,0\no,a,f,queue,1,0,0\n");
        Files.writeString(
                folder.resolve("durations.csv"), "HashApp;HashFunction;Average;Minimum\nb;g;1.500;0,5\na;f;30;1\n");
        Files.writeString(folder.resolve("app_memory.csv"), "HashApp;AverageAllocatedMb\na;120,5\nb;64\n");
    }

    private Trace read(Path path) throws IOException {
        return Trace.read(path, Trace.Cut.WHOLE, warnings::add);
    }

    private static List<String> calls(Trace trace) {
        return IntStream.range(0, trace.calls())
                .mapToObj(call -> trace.timeOf(call) + " "
                        + trace.functions().get(trace.functionOf(call)).name())
                .toList();
    }
}
