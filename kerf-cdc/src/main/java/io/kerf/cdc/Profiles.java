package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.spi.Kernels;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;

/** Makes chunkers by name, with the fastest kernels that this runtime offers. */
final class Profiles {
    static final List<String> NAMES = List.of(
            "kerf",
            "fastcdc2016",
            "fastcdc2020",
            "ronomon",
            "node-fastcdc",
            "fastcdc-go",
            "jcdc-fastcdc",
            "ultracdc",
            "ultracdc-v1",
            "rabin",
            "repmaxcdc",
            "fixed",
            "ram");

    private Profiles() {}

    static Kernels bestKernels() {
        return Best.KERNELS;
    }

    static Chunker create(Spec spec, Kernels kernels) {
        return switch (spec.profile()) {
            case "kerf" -> Kerf.of(spec, kernels);
            case "fastcdc2016" -> FastCdc.of2016(spec);
            case "fastcdc2020" -> FastCdc.of2020(spec);
            case "ronomon" -> Ronomon.of(spec);
            case "node-fastcdc" -> Ronomon.ofNode(spec);
            case "fastcdc-go" -> FastCdcGo.of(spec);
            case "jcdc-fastcdc" -> JcdcFastCdc.of(spec);
            case "ultracdc" -> UltraCdc.of(spec, false);
            case "ultracdc-v1" -> UltraCdc.of(spec, true);
            case "rabin" -> Rabin.of(spec);
            case "repmaxcdc" -> RepMaxCdc.of(spec);
            case "fixed" -> Fixed.of(spec);
            case "ram" -> Ram.of(spec, kernels);
            default -> throw spec.unknownProfile("chunker", NAMES);
        };
    }

    private static Kernels loadKernels() {
        try {
            return ServiceLoader.load(Kernels.class, Kernels.class.getClassLoader())
                    .findFirst()
                    .orElse(Kernels.SCALAR);
        } catch (ServiceConfigurationError | LinkageError e) {
            // A provider that cannot run here costs only speed: the cuts are the same without it.
            return Kernels.SCALAR;
        }
    }

    /** Loaded at first use, so that a caller who names the kernels starts no search. */
    private static final class Best {
        static final Kernels KERNELS = loadKernels();
    }
}
