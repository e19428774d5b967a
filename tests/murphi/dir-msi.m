-- Cohsim's dir-msi for one line, with a full sharer set and silent evictions of shared copies, for Rumur.
--
-- It is a second text of the protocol, so that two checkers which share no code can be compared. The network keeps no
-- order. Each message in flight has a slot to itself, and a stalled message stays in its slot. That a slot is free when
-- it is needed is asserted, not assumed.

const
  CACHES: 3;
  VALUES: 2;

  -- 0: none.
  -- 1: a sharer acknowledges a writer's invalidation and keeps its copy.
  -- 2: the home drops the data of a write-back.
  -- 3: a reader that waits for its data has no rule for an invalidation.
  -- 4: a sharer drops its copy and never acknowledges.
  -- 5: the home forgets that an owner which shared the line still has a copy.
  FAULT: 0;

type
  Node: scalarset(CACHES);
  Value: scalarset(VALUES);
  Count: 0 .. CACHES;

  Line: record
    state: enum { I, S, M, IS_D, IS_DI, IM_AD, SM_AD, XM_A, MI_A, SI_A, II_A };
    value: Value;                         -- undefined without a copy
    acks: -CACHES .. CACHES;              -- negative while acks are ahead of their count
    owesUnblock: boolean;
    mayLoad: array [Value] of boolean;    -- ghost: the values that have been current since the open load began
  end;

  RequestKind: enum { NoRequest, GetS, GetM, Upgrade, PutM };
  ForwardKind: enum { NoForward, FwdGetS, FwdGetM, Recall, Inv };
  ReplyKind: enum { NoReply, Data, AckCount, PutAck };
  ReportKind: enum { NoReport, OwnerData, Unblock, RecallAck };

  Forward: record
    kind: ForwardKind;
    requester: Node;                      -- undefined when the home asks for itself
  end;

  -- What may be in flight to or from one cache.
  Wires: record
    request: record kind: RequestKind; value: Value; end;
    report: record kind: ReportKind; value: Value; end;
    reply: record kind: ReplyKind; value: Value; acks: Count; wantsUnblock: boolean; end;
    forward: Forward;
    invalidation: Forward;
    ackTo: Node;                          -- the writer that an InvAck from this cache is on its way to
  end;

var
  caches: array [Node] of Line;
  wires: array [Node] of Wires;
  home: record
    state: enum { HomeI, HomeS, HomeM, XS_A, XM_U, XI_A };
    owner: Node;
    sharers: array [Node] of boolean;
    answers: Count;                       -- to a recall, still to come
    memory: Value;
  end;
  latest: Value;                          -- ghost: the last value stored

-- Sending ---------------------------------------------------------------------------------------------------------------

procedure SendRequest(c: Node; kind: RequestKind);
begin
  assert wires[c].request.kind = NoRequest "a slot is taken";
  wires[c].request.kind := kind;
  if kind = PutM then wires[c].request.value := caches[c].value; end;
end;

procedure SendReport(c: Node; kind: ReportKind);
begin
  assert wires[c].report.kind = NoReport "a slot is taken";
  wires[c].report.kind := kind;
  if kind = OwnerData then wires[c].report.value := caches[c].value; end;
end;

procedure SendReply(c: Node; kind: ReplyKind; acks: Count);
begin
  assert wires[c].reply.kind = NoReply "a slot is taken";
  wires[c].reply.kind := kind;
  wires[c].reply.acks := acks;
  wires[c].reply.wantsUnblock := false;
end;

procedure SendData(c: Node; value: Value; acks: Count);
begin
  SendReply(c, Data, acks);
  wires[c].reply.value := value;
end;

procedure SendForward(var slot: Forward; kind: ForwardKind);
begin
  assert slot.kind = NoForward "a slot is taken";
  slot.kind := kind;
end;

-- The caches ------------------------------------------------------------------------------------------------------------

function Reads(c: Node): boolean;
begin
  return caches[c].state = S | caches[c].state = SM_AD | caches[c].state = M;
end;

function Loading(c: Node): boolean;
begin
  return caches[c].state = IS_D | caches[c].state = IS_DI;
end;

function Storing(c: Node): boolean;
begin
  return caches[c].state = IM_AD | caches[c].state = SM_AD | caches[c].state = XM_A;
end;

procedure Store(c: Node; v: Value);
begin
  caches[c].value := v;
  latest := v;
  for reader: Node do
    if Loading(reader) then caches[reader].mayLoad[v] := true; end;
  end;
end;

procedure StoreIfAcked(c: Node; v: Value);
begin
  caches[c].state := XM_A;
  if caches[c].acks = 0 then
    if caches[c].owesUnblock then SendReport(c, Unblock); end;
    caches[c].owesUnblock := false;
    caches[c].state := M;
    Store(c, v);
  end;
end;

procedure Acknowledge(c: Node);
begin
  if isundefined(wires[c].invalidation.requester) then
    SendReport(c, RecallAck);
  else
    assert isundefined(wires[c].ackTo) "a slot is taken";
    wires[c].ackTo := wires[c].invalidation.requester;
  end;
end;

ruleset c: Node do
  alias line: caches[c]; wire: wires[c] do

    rule "load miss" line.state = I ==>
    begin
      SendRequest(c, GetS);
      line.state := IS_D;
      line.mayLoad[latest] := true;
    end;

    rule "store miss" line.state = I ==>
    begin
      SendRequest(c, GetM);
      line.state := IM_AD;
    end;

    rule "upgrade" line.state = S ==>
    begin
      SendRequest(c, Upgrade);
      line.state := SM_AD;
    end;

    rule "evict" line.state = S | line.state = M ==>
    begin
      if line.state = M then
        SendRequest(c, PutM);
        line.state := MI_A;
      else
        line.state := I;
        undefine line.value;
      end;
    end;

    rule "cache takes Inv" wire.invalidation.kind = Inv ==>
    begin
      if !(FAULT = 4 & line.state = S) then Acknowledge(c); end;
      switch line.state
        case S:
          if FAULT != 1 | isundefined(wire.invalidation.requester) then line.state := I; end;
        case IS_D:
          if FAULT = 3 then error "no rule"; end;
          line.state := IS_DI;
        case SM_AD: line.state := IM_AD;
        case MI_A, SI_A: line.state := II_A;
        case I, IS_DI, IM_AD, II_A:
        else error "no rule";
      end;
      if line.state != S then undefine line.value; end;
      undefine wire.invalidation;
      wire.invalidation.kind := NoForward;
    end;

    -- A forward waits while the cache's own access does.
    rule "cache takes a forward" wire.forward.kind != NoForward & !Loading(c) & !Storing(c) ==>
    begin
      if line.state != M & line.state != MI_A then error "no rule"; end;
      if wire.forward.kind != Recall then SendData(wire.forward.requester, line.value, 0); end;
      if wire.forward.kind = FwdGetM then
        wires[wire.forward.requester].reply.wantsUnblock := true;
      else
        SendReport(c, OwnerData);
      end;

      if wire.forward.kind = FwdGetS then
        line.state := line.state = M ? S : SI_A;
      else
        line.state := line.state = M ? I : II_A;
      end;
      if line.state != S then undefine line.value; end;
      undefine wire.forward;
      wire.forward.kind := NoForward;
    end;

    -- A store's value is chosen when the store is performed. A step that can perform none is taken for one v only.
    ruleset v: Value do

      rule "store hit" line.state = M & line.value != v ==>
      begin
        Store(c, v);
      end;

      rule "cache takes a reply" wire.reply.kind != NoReply & (v = latest | Storing(c)) ==>
      begin
        if wire.reply.kind = Data & Loading(c) then
          assert line.mayLoad[wire.reply.value] "a load sees the last write";
          for w: Value do line.mayLoad[w] := false; end;
          if line.state = IS_D then
            line.value := wire.reply.value;
            line.state := S;
          else
            line.state := I;
          end;
        elsif (wire.reply.kind = Data & line.state = IM_AD) | (wire.reply.kind != PutAck & line.state = SM_AD) then
          if wire.reply.kind = Data then line.value := wire.reply.value; end;
          assert line.value = latest "a store lands on the last write";
          line.acks := line.acks + wire.reply.acks;
          line.owesUnblock := wire.reply.wantsUnblock;
          StoreIfAcked(c, v);
        elsif wire.reply.kind = PutAck & (line.state = MI_A | line.state = SI_A | line.state = II_A) then
          line.state := I;
          undefine line.value;
        else
          error "no rule";
        end;
        undefine wire.reply;
        wire.reply.kind := NoReply;
      end;

      rule "writer takes InvAck" !isundefined(wire.ackTo) & (v = latest | caches[wire.ackTo].state = XM_A) ==>
      var writer: Node;
      begin
        writer := wire.ackTo;
        undefine wire.ackTo;
        if !Storing(writer) then error "no rule"; end;
        caches[writer].acks := caches[writer].acks - 1;
        if caches[writer].state = XM_A then StoreIfAcked(writer, v); end;
      end;

    end;
  end;
end;

-- The home --------------------------------------------------------------------------------------------------------------

function HomeIsBusy(): boolean;
begin
  return home.state = XS_A | home.state = XM_U | home.state = XI_A;
end;

procedure GrantWrite(writer: Node; upgrade: boolean);
var acks: Count;
begin
  acks := 0;
  for c: Node do
    if home.sharers[c] & c != writer then
      SendForward(wires[c].invalidation, Inv);
      wires[c].invalidation.requester := writer;
      acks := acks + 1;
    end;
  end;
  if upgrade & home.sharers[writer] then
    SendReply(writer, AckCount, acks);
  else
    SendData(writer, home.memory, acks);
  end;
  for c: Node do home.sharers[c] := false; end;
  home.owner := writer;
  home.state := HomeM;
end;

procedure TakePut(c: Node);
begin
  if home.state = HomeM & home.owner = c then
    if FAULT != 2 then home.memory := wires[c].request.value; end;
    undefine home.owner;
    home.state := HomeI;
  elsif home.state = HomeS then
    home.sharers[c] := false;
    if forall other: Node do !home.sharers[other] end then home.state := HomeI; end;
  end;
  SendReply(c, PutAck, 0);
end;

ruleset c: Node do
  alias request: wires[c].request; report: wires[c].report do

    rule "home takes a request" request.kind != NoRequest & !HomeIsBusy() ==>
    begin
      if request.kind = PutM then
        TakePut(c);
      elsif home.state = HomeM then
        SendForward(wires[home.owner].forward, request.kind = GetS ? FwdGetS : FwdGetM);
        wires[home.owner].forward.requester := c;
        if request.kind = GetS then
          home.sharers[c] := true;
          home.state := XS_A;
        else
          home.owner := c;
          home.state := XM_U;
        end;
      elsif request.kind = GetS then
        SendData(c, home.memory, 0);
        home.sharers[c] := true;
        home.state := HomeS;
      else
        GrantWrite(c, request.kind = Upgrade);
      end;
      undefine request;
      request.kind := NoRequest;
    end;

    rule "home takes a report" report.kind != NoReport ==>
    begin
      if report.kind = OwnerData then home.memory := report.value; end;
      if report.kind = OwnerData & home.state = XS_A then
        home.sharers[home.owner] := FAULT != 5;
        undefine home.owner;
        home.state := HomeS;
      elsif report.kind = Unblock & home.state = XM_U then
        home.state := HomeM;
      elsif report.kind != Unblock & home.state = XI_A then
        home.answers := home.answers - 1;
        if home.answers = 0 then home.state := HomeI; end;
      else
        error "no rule";
      end;
      undefine report;
      report.kind := NoReport;
    end;

  end;
end;

rule "recall" home.state = HomeS | home.state = HomeM ==>
begin
  if home.state = HomeM then
    SendForward(wires[home.owner].forward, Recall);
    undefine home.owner;
    home.answers := 1;
  end;
  for c: Node do
    if home.sharers[c] then
      SendForward(wires[c].invalidation, Inv);
      home.sharers[c] := false;
      home.answers := home.answers + 1;
    end;
  end;
  home.state := XI_A;
end;

-- The start, and what must hold -----------------------------------------------------------------------------------------

ruleset first: Value do
  startstate
  begin
    undefine caches;
    undefine wires;
    undefine home;
    for c: Node do
      caches[c].state := I;
      caches[c].acks := 0;
      caches[c].owesUnblock := false;
      for v: Value do caches[c].mayLoad[v] := false; end;
      wires[c].request.kind := NoRequest;
      wires[c].report.kind := NoReport;
      wires[c].reply.kind := NoReply;
      wires[c].forward.kind := NoForward;
      wires[c].invalidation.kind := NoForward;
      home.sharers[c] := false;
    end;
    home.state := HomeI;
    home.answers := 0;
    home.memory := first;
    latest := first;
  end;
end;

invariant "one writer or many readers"
  forall writer: Node do
    caches[writer].state = M -> forall other: Node do other = writer | !Reads(other) end
  end;

invariant "a copy holds the last write"
  forall c: Node do Reads(c) -> caches[c].value = latest end;

invariant "the home knows of every copy"
  (forall c: Node do
    wires[c].request.kind = NoRequest & wires[c].report.kind = NoReport & wires[c].reply.kind = NoReply
    & wires[c].forward.kind = NoForward & wires[c].invalidation.kind = NoForward & isundefined(wires[c].ackTo)
  end) -> forall c: Node do
    (caches[c].state = S -> home.sharers[c]) & (caches[c].state = M -> (!isundefined(home.owner) & home.owner = c))
  end;

-- Rumur looks for deadlock by itself. This asks that from every state, all that is open can still finish.
liveness "progress"
  !HomeIsBusy() & forall c: Node do caches[c].state = I | caches[c].state = S | caches[c].state = M end;
