module example {
    requires io.kerf.cdc;
}
