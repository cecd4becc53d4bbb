package example;

import io.kerf.cdc.Chunker;
import java.util.Arrays;

public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.out.println(Arrays.toString(Chunker.parse("fastcdc2020").cutpoints(new byte[300_000])));
    }
}
