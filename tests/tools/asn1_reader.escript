#!/usr/bin/env escript
%% Erlang's asn1 as a second reader of an IWF's PDUs. It runs where asn1_peer.escript has compiled the codec.
%%
%%   decode FILE    prints as JSON each PDU in FILE, which has one a line in hex; a string of bits is [size, value]
%%   time FILE      prints the best times in microseconds to decode, and to encode, the first PDU down to its cells
-mode(compile).

main(["decode", File]) ->
    [io:put_chars([json(decode_pdu(Octets)), $\n]) || Octets <- read(File)];
main(["time", File]) ->
    [Octets | _] = read(File),
    Pdu = decode_pdu(Octets),
    Octets = encode_pdu(Pdu),
    io:format("~b ~b~n", [best(fun() -> decode_pdu(Octets) end), best(fun() -> encode_pdu(Pdu) end)]).

read(File) ->
    {ok, Text} = file:read_file(File),
    [binary:decode_hex(Line) || Line <- binary:split(Text, <<"\n">>, [global, trim_all])].

type(Id) ->
    maps:get(Id, #{1 => 'Cause', 3 => 'Bits8', 5 => 'Bits16', 7 => 'Count', 10 => 'Period', 11 => 'Bits16',
                   16 => 'Content', 20 => 'Flag', 24 => 'Flag', 26 => 'Flag', 27 => 'Flag', 28 => 'Enb',
                   30 => 'CellsOfEnb', 31 => 'TaisOfEnb', 32 => 'EaisOfEnb', 33 => 'CellsOfEnb', 34 => 'NrTais',
                   35 => 'NrArea', 36 => 'Node', 37 => 'Gnb', 38 => 'Flag', 39 => 'NrTais', 40 => 'NrStarted',
                   41 => 'NrStopped', 42 => 'Nodes', 43 => 'NrCells', 44 => 'NrCells', 45 => 'NrTais', 47 => 'Flag'}).

encode(Type, Value) -> {ok, Octets} = 'Sbc':encode(Type, Value), Octets.
decode(Type, Octets) -> {ok, Value} = 'Sbc':decode(Type, Octets), Value.

each(Code, Body) ->
    maps:map(fun(_, Fields) -> [Field#{value := Code(type(Id), Value)} || Field = #{id := Id, value := Value} <- Fields] end,
             Body).

decode_pdu(Octets) ->
    {Kind, Head = #{body := Body}} = decode('Pdu', Octets),
    {Kind, Head#{body := each(fun decode/2, decode('Body', Body))}}.

encode_pdu({Kind, Head = #{body := Body}}) ->
    encode('Pdu', {Kind, Head#{body := encode('Body', each(fun encode/2, Body))}}).

json({Alternative, Value}) -> json(#{Alternative => Value});
json(Map) when is_map(Map) -> [${, lists:join($,, [[json(K), $:, json(V)] || {K, V} <- maps:to_list(Map)]), $}];
json(List) when is_list(List) -> [$[, lists:join($,, [json(Item) || Item <- List]), $]];
json(Bits) when is_bitstring(Bits) -> Size = bit_size(Bits), <<Value:Size>> = Bits, json([Size, Value]);
json(true) -> "true";
json(Atom) when is_atom(Atom) -> [$", atom_to_list(Atom), $"];
json(Number) -> integer_to_list(Number).

best(Work) -> lists:min([element(1, timer:tc(Work)) || _ <- lists:seq(1, 50)]).
