<?xml version="1.0" encoding="UTF-8"?>
<!-- An emergency call whose caller then asks for imminent peril: warning 149, and an INFO. -->
<scenario name="peril-in-emergency">
  <send retrans="500"><![CDATA[
    INVITE sip:controlling@iwf.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:participating@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Supported: 100rel, timer
    Resource-Priority: mcpttp.15
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio 30000 RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application 30002 udp MCPTT
    a=fmtp:MCPTT mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>chat</session-type>
    <mcptt-request-uri><mcpttURI>sip:ops@iwf.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:unit1@mcptt.example</mcpttURI></mcptt-calling-user-id>
    <emergency-ind><mcpttBoolean>true</mcpttBoolean></emergency-ind>
    <alert-ind><mcpttBoolean>false</mcpttBoolean></alert-ind>
    <mcptt-client-id><mcpttString>client-1</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="isfocus" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="m=audio [1-9][0-9]* RTP/AVP 97" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    INVITE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 INVITE
    Max-Forwards: 70
    Contact: <sip:participating@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Supported: 100rel, timer
    Resource-Priority: mcpttp.15
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio 30000 RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application 30002 udp MCPTT
    a=fmtp:MCPTT mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>chat</session-type>
    <mcptt-request-uri><mcpttURI>sip:ops@iwf.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:unit1@mcptt.example</mcpttURI></mcptt-calling-user-id>
    <imminentperil-ind><mcpttBoolean>true</mcpttBoolean></imminentperil-ind>
    <mcptt-client-id><mcpttString>client-1</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200">
    <action>
      <ereg regexp="Warning: 399 [^ ]+ .149 " search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv request="INFO">
    <action>
      <ereg regexp="Info-Package: g.3gpp.mcptt-info" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <!-- The test gives the cue to hang up once the members have joined. -->
  <label id="talk"/>
  <pause milliseconds="50"/>
  <nop>
    <action>
      <assignstr assign_to="cue" value="[file name=&quot;cue&quot;]"/>
      <ereg regexp="^hang up" search_in="var" variable="cue" assign_to="over"/>
    </action>
  </nop>
  <nop test="over" next="bye"/>
  <nop next="talk"/>
  <label id="bye"/>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    From: <sip:participating@mcptt.example>;tag=[pid]
    To: <sip:controlling@iwf.example>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 3 BYE
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="seen"/>
</scenario>
